// Several faces or cells at once, one to a lane of the widest SIMD register. What they read lies by
// item in memory, and is transposed as it is loaded.
#pragma once

#ifdef __AVX512F__
#include <immintrin.h>
#endif

#include <cstring>
#include <utility>

#include "linalg/block/block.hpp"
#include "linalg/types.hpp"
#include "solver/core/registers.hpp"

namespace thalweg {

#ifdef __AVX512F__
constexpr int batch_size = 8;
#else
constexpr int batch_size = 4;
#endif

constexpr int lookahead = 32;  // Items, by which prefetching leads.

using Batch = double __attribute__((vector_size(8 * batch_size)));

// For numbers and batches alike.
template <class T>
inline T larger(T a, T b) {
  return a > b ? a : b;
}
template <class T>
inline T smaller(T a, T b) {
  return a < b ? a : b;
}
inline Batch magnitude(Batch x) { return larger(x, -x); }

// N numbers for each item, such as the components of a vector.
template <int N>
struct Batches {
  std::array<Batch, N> parts;

  Batch& operator[](int k) { return parts[k]; }
  const Batch& operator[](int k) const { return parts[k]; }

  template <class Part>
  static Batches of(Part part) {
    return [&]<int... k>(std::integer_sequence<int, k...>) { return Batches{{part(k)...}}; }
    (std::make_integer_sequence<int, N>());
  }
  // The first M, filled up with zeros.
  template <int M>
  Batches<M> first() const {
    return Batches<M>::of([&](int k) { return k < N ? parts[k] : Batch{}; });
  }

  friend Batches operator+(const Batches& a, const Batches& b) {
    return of([&](int k) { return a[k] + b[k]; });
  }
  friend Batches operator-(const Batches& a, const Batches& b) {
    return of([&](int k) { return a[k] - b[k]; });
  }
  friend Batches operator*(Batch s, const Batches& a) {
    return of([&](int k) { return s * a[k]; });
  }
  friend Batches operator*(const Batches& a, Batch s) { return s * a; }
  friend void operator+=(Batches& a, const Batches& b) { a = a + b; }
  friend void operator-=(Batches& a, const Batches& b) { a = a - b; }
};

template <int D, int M, int N>
inline Batch dot(const Batches<M>& a, const Batches<N>& b) {
  Batch sum = a[0] * b[0] + a[1] * b[1];
  if constexpr (D == 3) sum += a[2] * b[2];
  return sum;
}

// `condition` is a comparison of batches.
template <class Mask, int N>
inline Batches<N> select(Mask condition, const Batches<N>& then, const Batches<N>& otherwise) {
  return Batches<N>::of([&](int k) { return condition ? then[k] : otherwise[k]; });
}

namespace lanes {

constexpr auto all = std::make_integer_sequence<int, batch_size>();

// Lane i is lane place(i) of a and b in a row.
template <auto place, int... i>
inline Batch shuffled(Batch a, Batch b, std::integer_sequence<int, i...> /*lanes*/) {
  return __builtin_shufflevector(a, b, place(i)...);
}
template <int half>
constexpr int unpack(int i) {
  return i / 2 * 2 + half + i % 2 * batch_size;
}
template <int half>
constexpr int unpack_pairs(int i) {
  return i / 4 * 4 + 2 * half + i % 2 + i / 2 % 2 * batch_size;
}
// Number 3 i + k of three batches: from the first two, and then from the last.
template <int k>
constexpr int third_of_two(int i) {
  return 3 * i + k < 2 * batch_size ? 3 * i + k : 0;
}
template <int k>
constexpr int third_of_last(int i) {
  return 3 * i + k < 2 * batch_size ? i : 3 * i + k - batch_size;
}

// Of each four lanes, as a 4x4 matrix.
inline Batches<4> transposed(const Batches<4>& rows) {
  const Batch a = shuffled<unpack<0>>(rows[0], rows[1], all),
              b = shuffled<unpack<1>>(rows[0], rows[1], all),
              c = shuffled<unpack<0>>(rows[2], rows[3], all),
              d = shuffled<unpack<1>>(rows[2], rows[3], all);
  return {{shuffled<unpack_pairs<0>>(a, c, all), shuffled<unpack_pairs<0>>(b, d, all),
           shuffled<unpack_pairs<1>>(a, c, all), shuffled<unpack_pairs<1>>(b, d, all)}};
}

// Row k, and in a batch of eight row k + 4 behind it.
template <class Row>
inline Batch joined(Row row, int k) {
#ifdef __AVX512F__
  return _mm512_maskz_insertf64x4(0xff, _mm512_castpd256_pd512(row(k)), row(k + 4), 1);
#else
  return row(k);
#endif
}

// The loop over a batch is too long for the processor to look into the next one by itself.
inline void prefetch(const void* place, std::size_t n_bytes) {
#pragma GCC unroll 4
  for (std::size_t k = 0; k < n_bytes; k += 64)
    __builtin_prefetch(static_cast<const char*>(place) + k);
}

template <class T>
inline T read(const double* values) {
  T result;
  std::memcpy(&result, values, sizeof(T));
  return result;
}

// `count` numbers, and copies of the last `width` of them up to `size`.
[[gnu::noinline, gnu::cold]] inline const double* padded(const double* values, int count, int width,
                                                         double* room, int size) {
  for (int k = 0; k < size; ++k) room[k] = k < count ? values[k] : room[k - width];
  return room;
}

}  // namespace lanes

// These three make batches of what row(lane) gives: a number, TwoScalars, or a Vec4.
template <class Row>
inline Batch batch_of(Row row) {
  return [&]<int... i>(std::integer_sequence<int, i...>) { return Batch{row(i)...}; }
  (lanes::all);
}
template <class Row>
inline Batches<2> two_batches_of(Row row) {
  const auto two_rows = [&](int k) {
    return __builtin_shufflevector(row(k), row(k + 2), 0, 1, 2, 3);
  };
  const Batch even = lanes::joined(two_rows, 0), odd = lanes::joined(two_rows, 1);
  return {{lanes::shuffled<lanes::unpack<0>>(even, odd, lanes::all),
           lanes::shuffled<lanes::unpack<1>>(even, odd, lanes::all)}};
}
template <class Row>
inline Batches<4> four_batches_of(Row row) {
  return lanes::transposed(Batches<4>::of([&](int k) { return lanes::joined(row, k); }));
}

// The numbers of items[places[lane]], which are all doubles.
template <class T, int first = 0>
inline Batches<sizeof(T) / 8 - first> gather(const T* items, const Index* places) {
  constexpr int n = sizeof(T) / 8 - first, taken = n >= 4 ? 4 : n >= 2 ? 2 : 1;
  const auto at = [&](int lane) {
    return reinterpret_cast<const double*>(items + places[lane]) + first;
  };
  Batches<taken> head;
  if constexpr (taken == 4) {
    head = four_batches_of([&](int lane) { return lanes::read<Vec4>(at(lane)); });
  } else if constexpr (taken == 2) {
    head = two_batches_of([&](int lane) { return lanes::read<TwoScalars>(at(lane)); });
  } else {
    head[0] = batch_of([&](int lane) { return *at(lane); });
  }
  if constexpr (taken == n) {
    return head;
  } else {
    const Batches<n - taken> rest = gather<T, first + taken>(items, places);
    return Batches<n>::of([&](int k) { return k < taken ? head[k] : rest[k - taken]; });
  }
}

// Of `count` items in a row. The lanes beyond repeat the last.
inline Batch load(const double* values, int count) {
  lanes::prefetch(values + lookahead, sizeof(Batch));
  std::array<double, batch_size> room;
  if (count < batch_size) values = lanes::padded(values, count, 1, room.data(), batch_size);
  return lanes::read<Batch>(values);
}
inline Batches<3> load(const Vec3* vectors, int count) {
  using namespace lanes;
  prefetch(vectors + lookahead, 3 * sizeof(Batch));
  std::array<double, 3 * batch_size> room;
  const double* values = vectors->components.data();
  if (count < batch_size) values = padded(values, 3 * count, 3, room.data(), 3 * batch_size);
  const Batch a = read<Batch>(values), b = read<Batch>(values + batch_size),
              c = read<Batch>(values + 2 * batch_size);
  return {{shuffled<third_of_last<0>>(shuffled<third_of_two<0>>(a, b, all), c, all),
           shuffled<third_of_last<1>>(shuffled<third_of_two<1>>(a, b, all), c, all),
           shuffled<third_of_last<2>>(shuffled<third_of_two<2>>(a, b, all), c, all)}};
}
inline void store(Batch batch, double* values, int count) {
  if (count == batch_size) [[likely]] {
    std::memcpy(values, &batch, sizeof(batch));
    return;
  }
  for (int lane = 0; lane < count; ++lane) values[lane] = batch[lane];
}

// Batches turned back into one Vec4, TwoScalars or number for each lane.
template <int N>
class ByLane {
 public:
  explicit ByLane(const Batches<N>& columns) {
    using namespace lanes;
    if constexpr (N > 2) {
      batches_ = transposed(columns.template first<4>());
    } else if constexpr (N == 2) {
      batches_ = {{shuffled<unpack<0>>(columns[0], columns[1], all),
                   shuffled<unpack<1>>(columns[0], columns[1], all)}};
    } else {
      batches_ = columns;
    }
  }
  auto operator[](int lane) const {
    using Row = std::conditional_t<(N > 2), Vec4, Scalars<N>>;
    return lanes::read<Row>(reinterpret_cast<const double*>(&batches_[lane % width]) +
                            lane / width * width);
  }

 private:
  static constexpr int width = n_lanes<N>;
  Batches<width> batches_;
};

}  // namespace thalweg
