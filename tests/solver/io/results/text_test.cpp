#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <cmath>

#include "solver/case/document.hpp"
#include "solver/case/text.hpp"
#include "solver/io/report/chart.hpp"
#include "solver/io/results/boundary_totals.hpp"
#include "solver/io/results/escape.hpp"
#include "solver/io/results/table.hpp"
#include "solver/models/catalogue.hpp"

namespace thalweg {

TEST_CASE("names stay text in XML and CSV") {
  CHECK(escape_xml("a&b<c\"") == "a&#38;b&#60;c&#34;");
  CHECK(escape_csv("wall-1") == "wall-1");
  CHECK(escape_csv("a,\"b\"") == "\"a,\"\"b\"\"\"");
  CHECK(escape_csv("=1+1") == "'=1+1");
  CHECK(escape_csv("\t@a") == " '@a");
  CHECK(escape_csv("a;-b") == "\"a;'-b\"");
}

TEST_CASE("any ASCII name survives YAML quoting") {
  CHECK(rc::check([] {
    const auto name = *rc::gen::container<std::string>(rc::gen::inRange<char>(1, 127));
    RC_ASSERT(parse_document(escape_yaml(name), "name")->text == name);
  }));
}

TEST_CASE("a table is written with whole counts and exact fractions") {
  const Table table{{"iteration", "a"}, {100000, 0.1, 100001, -2.5e-300}};
  CHECK(table.csv() == "iteration,a\n100000,0.1\n100001,-2.5e-300\n");
  CHECK(table.csv_rows(1) == "100001,-2.5e-300\n");
  CHECK(table.column("a") == std::vector{0.1, -2.5e-300});
}

TEST_CASE("a chart of a million points is small") {
  Series noise{"noise"};
  for (int i = 0; i < 1'000'000; ++i) {
    noise.x.push_back(i);
    noise.y.push_back(std::sin(i));
  }
  const std::string html = chart_html({"title", "x", {noise}});
  CHECK(html.size() > 3000);
  CHECK(html.size() < 12000);
}

TEST_CASE("a chart takes any values") {
  CHECK(chart_html({"zeros", "x", {{"a", {1, 2}, {0, 0}}}, true}).empty());
  CHECK(rc::check([](const std::vector<std::pair<float, std::int8_t>>& numbers, bool logarithmic) {
    Series series{"a", {-1}, {1}};
    for (const auto& number : numbers) {
      series.x.push_back(static_cast<double>(series.x.size()));
      series.y.push_back(std::ldexp(double{number.first}, 9 * number.second));
    }
    const std::string html = chart_html({"title", "x", {series}, logarithmic});
    RC_ASSERT(html.find("nan") == std::string::npos);
    RC_ASSERT(!html.empty() && html.size() < std::size_t{12000});
  }));
}

}  // namespace thalweg
