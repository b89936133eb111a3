#include "mesh/coupling/interface.hpp"
#include "linalg/parallel/parcel.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

namespace thalweg {
namespace {

constexpr double negligible_share = 1e-11;  // Of the smaller face.
constexpr double least_lead = 1e-12;
constexpr double full_turn = 2 * std::numbers::pi;

double sinc(double x) { return x == 0 ? 1 : std::sin(x) / x; }

// Wide enough for the bulge of any curved edge.
Bounds padded_bounds(const Polygon& corners) {
  Bounds bounds = bounds_of(corners);
  const Vec3 size = bounds.max - bounds.min;
  const double bulge = 0.25 * std::hypot(size[0], size[1]);
  const Vec3 padding{bulge, bulge, 1e-6 * norm(size)};
  return {bounds.min - padding, bounds.max + padding};
}

// The area of a cylinder's part is the integral of (sin, -cos) R dz around its outline.
Vec3 area_on_cylinder(const Polygon& outline, double radius) {
  Vec3 area;
  for (std::size_t k = 0; k < outline.size(); ++k) {
    const Vec3 step = outline[(k + 1) % outline.size()] - outline[k];
    const double middle = outline[k][0] + step[0] / 2;
    area += radius * step[1] * sinc(step[0] / 2) * Vec3{std::sin(middle), -std::cos(middle), 0};
  }
  return area;
}

}  // namespace

Vec3 bulge_of_edge(const Vec3& a, const Vec3& b) {
  const double radius = std::hypot(a[0], a[1]);
  const double angle = angle_between(a, b);
  const double middle = std::atan2(a[1], a[0]) + angle / 2;
  const double sideways = radius * (b[2] - a[2]) * (sinc(angle / 2) - std::cos(angle / 2));
  return {sideways * std::sin(middle), -sideways * std::cos(middle),
          radius * radius * (angle - std::sin(angle)) / 2};
}

// At an outer rim a tile reaches out to the circle's tangents, and is cut back to it later.
std::vector<SlidingInterface::Tile> SlidingInterface::make_tiles(
    const SlidingSurface& surface, const std::vector<Polygon>& faces) {
  std::vector<Tile> tiles;
  for (const Polygon& face : faces) {
    Tile tile{surface.sheet_of_face[tiles.size()], 1};
    const Sheet& sheet = surface.sheets[tile.sheet];
    for (const Vec3& point : face)
      tile.corners.push_back(surface.exact_points.at(point.components));
    const Vec3& first = tile.corners[0];
    for (std::size_t k = 0; k < face.size(); ++k) {
      const std::size_t next = (k + 1) % face.size();
      const Vec3 a = tile.corners[k];
      if (sheet.is_cylinder) {
        tile.outline.emplace_back(std::atan2(first[1], first[0]) + angle_between(first, a), a[2],
                                  0);
        continue;
      }
      tile.outline.emplace_back(a[0], a[1], 0);
      const double rim = sheet.outer_rim.value_or(0);
      if (rim > 0 && std::hypot(a[0], a[1]) > (1 - 1e-9) * rim &&
          surface.curved_edges.contains(edge_key(face[k], face[next]))) {
        const Vec3 middle{(a[0] + tile.corners[next][0]) / 2, (a[1] + tile.corners[next][1]) / 2,
                          0};
        tile.outline.push_back(rim * rim / dot(middle, middle) * middle);
      }
    }
    if (signed_area(tile.outline) < 0) {
      std::ranges::reverse(tile.outline);
      tile.sign = -1;
    }
    tiles.push_back(std::move(tile));
  }
  return tiles;
}

std::vector<Bounds> SlidingInterface::boxes_of(std::span<const Tile> tiles) {
  std::vector<Bounds> boxes;
  for (const Tile& tile : tiles) boxes.push_back(padded_bounds(tile.corners));
  return boxes;
}

Bounds SlidingInterface::turned_box(const Tile& tile, const Motion& turn) {
  Polygon corners = tile.corners;
  for (Vec3& point : corners) point = turn(point);
  return padded_bounds(corners);
}

SlidingInterface::SlidingInterface(const SlidingSurface& surface, const std::vector<Polygon>& faces,
                                   Members members, double pitch, Communicator& ranks)
    : pitch_(pitch),
      from_frame_(surface.to_frame.inverse()),
      sheets_(surface.sheets),
      tiles_(make_tiles(surface, faces)),
      members_(std::move(members)),
      n_first_(size_of(members_[0])),
      ranks_(ranks),
      second_side_(boxes_of(std::span(tiles_).subspan(n_first_))),
      atlas_(ranks, boxes_of(std::span(tiles_).subspan(n_first_))) {}

// In the frame of the second side, against which the first has turned by `angle`.
std::optional<Piece> SlidingInterface::cut(const Tile& first, const Tile& second,
                                           const Motion& turn, double angle) const {
  if (first.sheet != second.sheet || first.sign == second.sign) return {};
  const Sheet& sheet = sheets_[first.sheet];
  Polygon outline = first.outline;
  const double shift =
      angle + full_turn * std::round((second.outline[0][0] - outline[0][0] - angle) / full_turn);
  for (Vec3& point : outline) point = sheet.is_cylinder ? point + Vec3{shift, 0, 0} : turn(point);
  outline = intersection(std::move(outline), second.outline);
  const double negligible =
      negligible_share * std::min(signed_area(first.outline), signed_area(second.outline));
  double size = signed_area(outline);
  if (size > negligible && sheet.outer_rim) {
    const double rim = *sheet.outer_rim;
    if (std::ranges::any_of(outline, [&](const Vec3& point) { return norm(point) > rim; })) {
      size = area_within(outline, rim);
    }
    if (sheet.inner_rim) size -= area_within(outline, *sheet.inner_rim);
  }
  if (!(size > negligible)) return {};

  Piece piece;
  piece.area =
      first.sign * (sheet.is_cylinder ? area_on_cylinder(outline, sheet.level) : Vec3{0, 0, size});
  for (Vec3& p : outline) {
    p = sheet.is_cylinder ? Vec3{sheet.level * std::cos(p[0]), sheet.level * std::sin(p[0]), p[1]}
                          : Vec3{p[0], p[1], sheet.level};
  }
  piece.centre = centroid_of(outline);
  return piece;
}

// Cuts one image of a face of the first side with this rank's faces of the second.
void SlidingInterface::meet(const Tile& first, const Member& member, int image,
                            std::array<double, 2> angles, std::vector<Contact>& found) const {
  const Motion to_mesh = from_frame_.after(turn_about({}, {0, 0, angles[1]}));
  const double angle = angle_of(image, angles);
  const double lead =
      n_images() == 1 ? 0 : std::remainder(angle - (angles[0] - angles[1]), full_turn);
  const Motion turn = turn_about({}, {0, 0, angle});
  second_side_.search(turned_box(first, turn), 0.0, [&](Index j) {
    const std::optional<Piece> piece = cut(first, tiles_[n_first_ + j], turn, angle);
    if (!piece) return;
    found.push_back({{{},
                      to_mesh.rotation * piece->area,
                      to_mesh(piece->centre),
                      std::abs(lead) < least_lead ? 0 : lead},
                     {member, members_[1][j]}});
  });
}

std::vector<Contact> SlidingInterface::contacts(std::array<double, 2> angles) const {
  struct Label {
    Member member;
    int image, sheet;
    double sign;
  };
  std::vector<Parcel> parcels(ranks_.size());
  std::vector<int> near;
  for (int image = -(n_images() - 1) / 2; image <= n_images() / 2; ++image) {
    const Motion turn = turn_about({}, {0, 0, angle_of(image, angles)});
    for (Index i = 0; i < n_first_; ++i) {
      const Tile& tile = tiles_[i];
      atlas_.find_ranks_within(turned_box(tile, turn), 0, near);
      for (const int rank : near) {
        parcels[rank].put(Label{members_[0][i], image, tile.sheet, tile.sign});
        parcels[rank].put_all(tile.outline);
        parcels[rank].put_all(tile.corners);
      }
    }
  }
  parcels = exchange_parcels(ranks_, std::move(parcels));
  std::vector<std::vector<Contact>> lists(ranks_.size());
  std::vector<Contact> found;
  Tile tile{};
  for (int rank = 0; rank < ranks_.size(); ++rank) {
    for (Parcel& parcel = parcels[rank]; !parcel.is_read();) {
      const auto label = parcel.take<Label>();
      tile.sheet = label.sheet;
      tile.sign = label.sign;
      parcel.take_all(tile.outline);
      parcel.take_all(tile.corners);
      meet(tile, label.member, label.image, angles, lists[rank]);
    }
    if (rank != ranks_.rank()) found.insert(found.end(), lists[rank].begin(), lists[rank].end());
  }
  for (const std::vector<Contact>& list : ranks_.all_to_all(std::move(lists)))
    found.insert(found.end(), list.begin(), list.end());
  return found;
}

}  // namespace thalweg
