#include "mesh/search/twins.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "mesh/core/facet.hpp"
#include "mesh/search/box_tree.hpp"
#include "mesh/search/territories.hpp"

namespace thalweg {
namespace {

std::vector<Index> in_order(const LooseFace& face) {
  std::vector<Index> order(face.points.size());
  std::iota(order.begin(), order.end(), 0);
  return order;
}

Vec3 middle_of(const LooseFace& face) { return mean_point(face.points); }

// Those of all ranks that lie in this one's territory.
std::vector<LooseFace> settle(Communicator& ranks, const std::vector<LooseFace>& faces,
                              const std::vector<Vec3>& middles, const Territories& territories) {
  std::vector<Parcel> parcels(ranks.size());
  for (std::size_t k = 0; k < faces.size(); ++k)
    faces[k].put_into(parcels[territories.rank_of(middles[k])]);
  std::vector<LooseFace> settled;
  for (Parcel& parcel : exchange_parcels(ranks, std::move(parcels))) {
    while (!parcel.is_read()) settled.push_back(LooseFace::take_from(parcel));
  }
  return settled;
}

}  // namespace

FaceGeometry LooseFace::geometry() const { return measure_face(points, in_order(*this)); }

double LooseFace::shortest_edge() const { return thalweg::shortest_edge(points, in_order(*this)); }

std::size_t LooseFace::nearest_corner(const Vec3& position) const {
  return std::ranges::min_element(points, {}, [&](const Vec3& p) { return norm(p - position); }) -
         points.begin();
}

bool LooseFace::lies_on(const LooseFace& other, double tolerance) const {
  const double reach = tolerance * shortest_edge();
  return points.size() == other.points.size() && std::ranges::all_of(points, [&](const Vec3& p) {
           return norm(other.points[other.nearest_corner(p)] - p) <= reach;
         });
}

void LooseFace::put_into(Parcel& parcel) const {
  parcel.put(label);
  parcel.put_all(point_ids);
  parcel.put_all(points);
}

LooseFace LooseFace::take_from(Parcel& parcel) {
  LooseFace face{parcel.take<Label>()};
  parcel.take_all(face.point_ids);
  parcel.take_all(face.points);
  return face;
}

Twins find_twins(Communicator& ranks, const std::vector<LooseFace>& firsts,
                 const std::vector<LooseFace>& seconds, double tolerance,
                 const std::function<bool(const LooseFace&, const LooseFace&)>& fits) {
  std::vector<Vec3> middles(seconds.size());
  std::ranges::transform(seconds, middles.begin(), middle_of);
  const Territories territories(ranks, middles);
  const std::vector<LooseFace> residents = settle(ranks, seconds, middles, territories);
  std::vector<Bounds> boxes(residents.size());
  for (std::size_t k = 0; k < boxes.size(); ++k) boxes[k].include(middle_of(residents[k]));
  const BoxTree tree(boxes);

  std::vector<Parcel> questions(ranks.size()), answers(ranks.size());
  for (Index k = 0; k < size_of(firsts); ++k) {
    territories.for_each_near(middle_of(firsts[k]), tolerance * firsts[k].shortest_edge(),
                              [&](int rank) {
                                questions[rank].put(k);
                                firsts[k].put_into(questions[rank]);
                              });
  }
  questions = exchange_parcels(ranks, std::move(questions));
  for (int rank = 0; rank < ranks.size(); ++rank) {
    while (!questions[rank].is_read()) {
      const auto number = questions[rank].take<Index>();
      const LooseFace face = LooseFace::take_from(questions[rank]);
      const Bounds place{middle_of(face), middle_of(face)};
      double squared_reach = std::pow(tolerance * face.shortest_edge(), 2);
      Index twin = -1;
      tree.search(place, squared_reach, [&](Index k) {
        if (!fits(face, residents[k])) return;
        twin = k;
        squared_reach = boxes[k].squared_distance(place);
      });
      if (twin < 0) continue;
      answers[rank].put(number);
      residents[twin].put_into(answers[rank]);
    }
  }

  Twins twins(firsts.size());
  for (Parcel& parcel : exchange_parcels(ranks, std::move(answers))) {
    while (!parcel.is_read()) {
      const auto k = parcel.take<Index>();
      LooseFace twin = LooseFace::take_from(parcel);
      const auto gap = [&](const LooseFace& face) {
        return norm(middle_of(face) - middle_of(firsts[k]));
      };
      if (!twins[k] || gap(twin) < gap(*twins[k])) twins[k] = std::move(twin);
    }
  }
  return twins;
}

std::vector<std::pair<Index, LooseFace::Label>> tell_twins(Communicator& ranks,
                                                           const std::vector<LooseFace>& firsts,
                                                           const Twins& twins) {
  std::vector<std::vector<std::pair<Index, LooseFace::Label>>> notes(ranks.size());
  for (std::size_t k = 0; k < twins.size(); ++k) {
    if (twins[k])
      notes[twins[k]->label.cell.rank].emplace_back(twins[k]->label.face, firsts[k].label);
  }
  std::vector<std::pair<Index, LooseFace::Label>> chosen;
  for (const auto& list : ranks.all_to_all(std::move(notes)))
    chosen.insert(chosen.end(), list.begin(), list.end());
  return chosen;
}

}  // namespace thalweg
