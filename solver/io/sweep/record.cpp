#include "solver/io/sweep/record.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

namespace thalweg {
namespace {

// Calls `visit(name, member)` for all that JSON holds as it is.
template <class Record, class Visit>
void visit_plain_members(Record& record, Visit visit) {
  visit("case", record.case_text);
  visit("status", record.status);
  visit("message", record.message);
  visit("has_settled", record.has_settled);
  visit("iterations", record.iterations);
  visit("seconds", record.seconds);
  visit("started_from", record.started_from);
  visit("warnings", record.warnings);
  visit("columns", record.last.columns);
  visit("dimension", record.dimension);
  visit("cells", record.n_cells);
  visit("volume", record.volume);
  visit("box_cells", record.box_cells);
  visit("tolerance", record.tolerance);
}

// JSON has null for what is not finite.
double real_in(const nlohmann::json& json) { return json.is_null() ? NAN : json.get<double>(); }

}  // namespace

std::string record_json(const RunRecord& record) {
  nlohmann::json json{{"values", record.last.values}, {"results", nlohmann::json::array()}};
  visit_plain_members(record, [&](const char* name, const auto& member) { json[name] = member; });
  for (const auto& [owner, quantity, unit, value, spread, is_chief] : record.results)
    json["results"].push_back({owner, quantity, unit, value, spread, is_chief});
  return json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
}

std::optional<RunRecord> parse_record(const std::string& text) {
  try {
    const nlohmann::json json = nlohmann::json::parse(text);
    RunRecord record;
    visit_plain_members(record,
                        [&](const char* name, auto& member) { json.at(name).get_to(member); });
    for (const nlohmann::json& value : json.at("values"))
      record.last.values.push_back(real_in(value));
    for (const nlohmann::json& row : json.at("results")) {
      record.results.push_back(
          {row.at(0), row.at(1), row.at(2), real_in(row.at(3)), real_in(row.at(4)), row.at(5)});
    }
    if (record.last.values.size() != record.last.columns.size()) return std::nullopt;
    return record;
  } catch (const nlohmann::json::exception&) {
    return std::nullopt;
  }
}

}  // namespace thalweg
