// The interior faces as the face loops see them. What the mesh holds is not stored twice: a face is
// put together as it is read, and the compiler drops the parts that a loop does not use.
#pragma once

#include "mesh/core/mesh.hpp"
#include "solver/core/batch.hpp"

namespace thalweg {

// With S the face's area vector, and d the vector from the owner's centre to the neighbour's.
struct InteriorFace {
  Vec4 area;
  double weight;       // The owner's share in linear interpolation.
  double conductance;  // |S|^2 / (S . d)
  Index owner;
  Index neighbour;

  // Where the mesh is orthogonal, d = reach S.
  double reach() const { return conductance > 0 ? 1 / conductance : 0; }
};

// Successive faces. If they are fewer than a batch, the last fills the other lanes.
struct FaceBatch {
  Index first;
  int count;
  const Index* owners;
  const Index* neighbours;
  const Index* coming;  // The neighbours of a later batch.
  Batches<3> area;
  Batch weight;
  Batch conductance;

  Index face(int lane) const { return first + std::min(lane, count - 1); }
  // Of an array by face, and of a function of the face.
  Batch read(const Array<double>& values) const { return load(&values[first], count); }
  template <class Function>
  Batch each(Function function) const {
    Batch result{};
    for (int lane = 0; lane < count; ++lane) result[lane] = function(first + lane);
    return result;
  }
  // Of arrays by cell. A sweep first meets a cell as a neighbour.
  template <class... T>
  void prefetch(const T*... cells) const {
#pragma GCC unroll 4
    for (int lane = 1; lane < batch_size; lane += 2)
      (lanes::prefetch(cells + coming[lane], sizeof(T)), ...);
  }
  // Calls visit(lane) for the faces in turn.
  template <class Visit>
  void for_each_lane(Visit visit) const {
#pragma GCC unroll 8
    for (int lane = 0; lane < batch_size; ++lane) {
      if (lane < count) visit(lane);
    }
  }
  // Whether any has an entry other than zero in an array that ends with a batch of zeros.
  bool is_listed_in(const Array<Index>& places) const {
    __builtin_prefetch(places.data() + first + 2 * lookahead);
    Index any = 0;
#pragma GCC unroll 8
    for (int lane = 0; lane < batch_size; ++lane) any |= places[first + lane];
    return any != 0;
  }
};

class InteriorFaces {
 public:
  struct Iterator {
    const InteriorFaces& faces;
    Index f;

    [[gnu::always_inline]] InteriorFace operator*() const { return faces[f]; }
    void operator++() { ++f; }
    bool operator!=(const Iterator& other) const { return f != other.f; }
  };

  explicit InteriorFaces(const Mesh& mesh);

  std::size_t size() const { return weights_.size(); }
  [[gnu::always_inline]] InteriorFace operator[](Index f) const {
    return {to_vec4(area_[f]), weights_[f], conductances_[f], owner_[f], neighbour_[f]};
  }
  Iterator begin() const { return {*this, 0}; }
  Iterator end() const { return {*this, size_of(weights_)}; }

  // Calls visit(FaceBatch) for the faces from `first` to before `end`, or for all.
  template <class Visit>
  void for_each_batch(Index first, Index end, Visit visit) const {
    std::array<Index, batch_size> last_owners{}, last_neighbours{};
    for (; first < end; first += batch_size) {
      const int count = std::min(end - first, batch_size);
      const bool is_full = count == batch_size;
      for (int lane = 0; lane < batch_size && !is_full; ++lane) {
        last_owners[lane] = owner_[first + std::min(lane, count - 1)];
        last_neighbours[lane] = neighbour_[first + std::min(lane, count - 1)];
      }
      const Index* neighbours = is_full ? neighbour_ + first : last_neighbours.data();
      __builtin_prefetch(owner_ + first + 2 * lookahead);
      __builtin_prefetch(neighbour_ + first + 3 * lookahead);
      visit(FaceBatch{first, count, is_full ? owner_ + first : last_owners.data(), neighbours,
                      end - first >= lookahead + batch_size ? neighbours + lookahead : neighbours,
                      load(area_ + first, count), load(&weights_[first], count),
                      load(&conductances_[first], count)});
    }
  }
  template <class Visit>
  void for_each_batch(Visit visit) const {
    for_each_batch(0, size_of(weights_), visit);
  }

 private:
  const Vec3* area_;
  const Index* owner_;
  const Index* neighbour_;
  Array<double> weights_;
  Array<double> conductances_;
};

}  // namespace thalweg
