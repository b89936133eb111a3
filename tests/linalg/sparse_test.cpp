#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <numeric>

#include "linalg/sparse/direct.hpp"
#include "linalg/sparse/ilu.hpp"
#include "linalg/sparse/matrix_market.hpp"
#include "linalg/sparse/numbering.hpp"
#include "tests/support/parallel.hpp"
#include "tests/support/sparse_systems.hpp"

using namespace thalweg;
using doctest::Contains;

namespace {

using Dense = std::vector<std::vector<double>>;

Dense dense(const std::vector<Triplet>& entries, std::size_t n_rows, std::size_t n_columns) {
  Dense result(n_rows, std::vector<double>(n_columns));
  for (const auto& [i, j, value] : entries) result[i][j] += value;
  return result;
}

Dense dense(const SparseMatrix& a) {
  return dense(a.communicator().all_gather(a.triplets()), a.row_layout().n_global(),
               a.column_layout().n_global());
}

Dense parsed(const std::string& text) {
  const MarketMatrix read = parse_matrix_market("%%MatrixMarket matrix " + text, "a.mtx");
  return dense(read.entries, read.n_rows, read.n_columns);
}

// Small whole numbers, so that all arithmetic is exact.
std::vector<Triplet> random_entries(int n_rows, int n_columns, std::mt19937& random) {
  std::vector<Triplet> entries(2 * n_rows);
  const auto below = [&](int n) { return static_cast<int>(random() % n); };
  for (Triplet& entry : entries) entry = {below(n_rows), below(n_columns), below(9) - 4.0};
  return entries;
}

}  // namespace

TEST_SUITE("parallel") {
  TEST_CASE("sums, products, transposes and parts equal the dense ones") {
    test::on_ranks(3, [](Communicator& ranks) {
      std::mt19937 random(1);
      for (const int n : {2, 5, 13}) {
        const SparseMatrix a = test::sparse_matrix(ranks, n, 7, random_entries(n, 7, random));
        const SparseMatrix b = test::sparse_matrix(ranks, 7, n, random_entries(7, n, random));
        const Dense x = dense(a), y = dense(b);
        Dense product = dense({}, n, n), combined = x, part = dense({}, n / 2, 4);
        for (int i = 0; i < n; ++i) {
          for (int k = 0; k < 7; ++k) {
            for (int j = 0; j < n; ++j) product[i][j] += x[i][k] * y[k][j];
            combined[i][k] -= 2 * y[k][i];
            if (i % 2 == 1 && k % 2 == 0) part[i / 2][k / 2] = x[i][k];
          }
        }
        CHECK(dense(multiply(a, b)) == product);
        CHECK(dense(sum(a, -2, transpose(b))) == combined);
        const auto every_other = [](const Layout& layout, int first) {
          return Subset(layout, [&](Index i) { return (layout.first() + i) % 2 == first; });
        };
        CHECK(dense(submatrix(a, every_other(a.row_layout(), 1),
                              every_other(a.column_layout(), 0))) == part);
      }
    });
  }

  TEST_CASE("the direct solver pivots past zeros, and gives no numbers for a singular matrix") {
    test::on_ranks(2, [](Communicator& ranks) {
      SparseMatrix a = test::staggered_flow(ranks, 5, 0.5).matrix;
      const Vector x = test::rough_vector(a.row_layout());
      CHECK(test::distance(ranks, test::image_of(*direct_inverse(a), test::image_of(a, x)), x) <
            1e-10);
      const SparseMatrix ones =
          test::sparse_matrix(ranks, 2, 2, {{0, 0, 1}, {0, 1, 1}, {1, 0, 1}, {1, 1, 1}});
      CHECK(std::isnan(
          global_norm(ranks, test::image_of(*direct_inverse(ones), Vector(ones.n_rows(), 1.0)))));
      CHECK_THROWS_WITH(direct_inverse(test::sparse_matrix(ranks, 200'001, 200'001, {})),
                        Contains("limit"));
    });
  }
}

TEST_CASE("ILU(0) is exact on a full pattern, where ILUD matches only the diagonal") {
  // ILUD's pivots are 2, 3 - 1/2 and 4 - 1/2 - 1/2.5, and it adds 1 * 1/2 to entries (1, 2), (2,
  // 1).
  Communicator alone;
  const auto matrix = [&](double corner) {
    return test::sparse_matrix(alone, 3, 3,
                               {{0, 0, 2},
                                {0, 1, 1},
                                {0, 2, 1},
                                {1, 0, 1},
                                {1, 1, 3},
                                {1, 2, corner},
                                {2, 0, 1},
                                {2, 1, corner},
                                {2, 2, 4}});
  };
  SparseMatrix a = matrix(1), product = matrix(1.5);
  const Vector x{1, -2, 3};
  Ilu ilu(a.rows(), IluKind::ilu0, {2, 0, 1});
  Ilu ilud(a.rows(), IluKind::ilud);
  CHECK(test::distance(alone, test::image_of(ilu, test::image_of(a, x)), x) < 1e-14);
  CHECK(test::distance(alone, test::image_of(ilud, test::image_of(product, x)), x) < 1e-14);
}

// This matrix is positive definite, but its pivots in ILU(0) are 3, 5/3, 3/5 and -5.
TEST_CASE("a shift of the diagonal keeps the signs of incomplete pivots") {
  std::vector<Triplet> entries;
  for (int i = 0; i < 4; ++i) {
    const double link = i == 3 ? 2 : -2;
    entries.insert(entries.end(), {{i, i, 3}, {i, (i + 1) % 4, link}, {(i + 1) % 4, i, link}});
  }
  Communicator alone;
  const SparseMatrix a = test::sparse_matrix(alone, 4, 4, entries);
  CHECK(Ilu(a.rows(), IluKind::ilu0).n_reversed_pivots() == 1);
  CHECK(stable_ilu(a.rows(), IluKind::ilu0)->n_reversed_pivots() == 0);
}

TEST_CASE("both numberings are permutations that straighten out shuffled paths") {
  CHECK(rc::check([] {
    const int n = *rc::gen::inRange(1, 40);
    std::vector<Index> label(n), nodes(n);
    std::iota(nodes.begin(), nodes.end(), 0);
    label = nodes;
    std::ranges::shuffle(label, std::mt19937(*rc::gen::arbitrary<unsigned>()));
    std::vector<Triplet> links;
    for (int i = 1; i < n; ++i) {
      if (i % 7 != 0) links.push_back({label[i - 1], label[i], 1});
    }
    Communicator alone;
    const SparseRows graph = node_graph(test::sparse_matrix(alone, n, n, links).rows(), nodes);
    for (const Array<Index>& order : {cuthill_mckee(graph), sloan(graph)}) {
      RC_ASSERT(std::ranges::is_permutation(order, nodes));
      for (const Triplet& link : links) {
        RC_ASSERT(std::abs(std::ranges::find(order, link.row) -
                           std::ranges::find(order, link.column)) == 1);
      }
    }
  }));
}

TEST_CASE("Matrix Market files are read in every real form, and written without loss") {
  CHECK(parsed("coordinate real general\r\n% note\r\n\r\n2 2 2\r\n1 2 +1.5\r\n2 1 -2e0\r\n") ==
        Dense{{0, 1.5}, {-2, 0}});
  CHECK(parsed("Coordinate Integer Symmetric\n2 2 2\n1 1 4\n2 1 3") == Dense{{4, 3}, {3, 0}});
  CHECK(parsed("array real general\n2 2\n1\n2\n3\n4\n") == Dense{{1, 3}, {2, 4}});
  CHECK(parsed("array real symmetric\n2 2\n1\n2\n3\n") == Dense{{1, 2}, {2, 3}});
  CHECK(parsed("array real skew-symmetric\n2 2\n5\n") == Dense{{0, -5}, {5, 0}});
  CHECK(parse_matrix_market(coordinate_text({2, 3, {{1, 2, 1.0 / 3}}}), "").entries[0].value ==
        1.0 / 3);
  CHECK(parse_matrix_market(array_text(Vector{1, 0.1, 3, 4}, 2), "").entries[1].value == 0.1);

  CHECK_THROWS_WITH(parsed("coordinate complex general\n"), Contains("real or integer"));
  CHECK_THROWS_WITH(parsed("coordinate real general\n2 2 1\n3 1 1\n"),
                    Contains("a.mtx:3: the row 3"));
  CHECK_THROWS_WITH(parsed("coordinate real general\n2 2 900000000\n1 1 1\n"),
                    Contains("announced"));
  CHECK_THROWS_WITH(parsed("coordinate real general\n2 2 1\n1 1 nan\n"), Contains("finite"));
  CHECK_THROWS_WITH(parsed("array real general\n1 1\n1\n2\n"), Contains("more entries"));
  CHECK_THROWS_WITH(parsed("array real general\n999999999 999999999\n1\n"),
                    Contains("ends before"));
}
