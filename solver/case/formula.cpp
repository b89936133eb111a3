#include "solver/case/formula.hpp"

#include <muParser.h>

#include <algorithm>
#include <numbers>

#include "linalg/error.hpp"
#include "solver/case/profile.hpp"
#include "solver/case/text.hpp"

namespace thalweg {

constexpr std::array variable_names{"x", "y", "z", "t", "shear_rate", "T"};

class Formula::Evaluator {
 public:
  Evaluator(const std::string& expression, Variables kind, const Constants& constants)
      : expression_(expression), kind_(kind), constants_(constants) {
    const bool is_curve = kind == Variables::of_curve;
    if (is_curve) parser_.DefineVar("flow", variables_.data());
    for (int i = is_curve ? 3 : 0; i < (kind == Variables::with_flow ? 6 : 4); ++i)
      parser_.DefineVar(variable_names[i], &variables_[i]);
    parser_.DefineConst("pi", std::numbers::pi);
    for (const auto& [name, value] : constants) parser_.DefineConst(name, value);
    parser_.SetExpr(expression);
  }

  std::unique_ptr<Evaluator> copy() const {
    return std::make_unique<Evaluator>(expression_, kind_, constants_);
  }
  int n_results() const { return parser_.GetNumResults(); }
  bool is_constant() const { return parser_.GetUsedVar().empty(); }
  bool uses(const std::string& variable) const { return parser_.GetUsedVar().contains(variable); }

  double evaluate(const std::array<double, 6>& variables) {
    variables_ = variables;
    return parser_.Eval();
  }

 private:
  std::string expression_;
  Variables kind_;
  Constants constants_;
  std::array<double, 6> variables_{};
  mu::Parser parser_;
};

namespace {

// muparser would take "x = 1" as an assignment.
bool has_assignment(std::string_view expression) {
  for (std::size_t i = 0; i < expression.size(); ++i) {
    const std::string_view pair = expression.substr(i, 2);
    if (pair == "==" || pair == "<=" || pair == ">=" || pair == "!=") {
      ++i;
    } else if (expression[i] == '=') {
      return true;
    }
  }
  return false;
}

}  // namespace

Formula::Formula(double value) : value_(value) {}

Formula::Formula(const std::string& expression, std::string origin, Variables variables,
                 const Constants& constants)
    : origin_(std::move(origin)) {
  if (const auto number = parse_decimal(expression)) {
    value_ = *number;
    return;
  }
  const auto refusal = [&](std::string_view cause) {
    return input_error("{}: '{}' is neither a finite number nor a formula in {}: {}", origin_,
                       shortened(expression),
                       variables == Variables::of_curve ? "flow and t" : "x y z t", cause);
  };
  if (expression.size() > max_formula_length) {
    throw refusal(fmt::format("it is longer than {} characters; use a table", max_formula_length));
  }
  if (has_assignment(expression)) throw refusal("write == to compare");
  if (expression.find("**") != std::string::npos) throw refusal("write ^ for a power");
  try {
    evaluator_ = std::make_unique<Evaluator>(expression, variables, constants);
    value_ = evaluator_->evaluate({});
    if (evaluator_->n_results() != 1) throw refusal("write decimals with a point, not a comma");
    if (!evaluator_->is_constant()) return;
  } catch (const mu::ParserError& error) {
    throw refusal(shortened(error.GetMsg()));
  }
  if (!std::isfinite(value_)) throw refusal("its value is not finite");
  evaluator_.reset();
}

Formula::Formula(std::shared_ptr<const Profile> profile, std::string origin)
    : origin_(std::move(origin)), profile_(std::move(profile)) {}

Formula::Formula(const Formula& other) { *this = other; }

Formula& Formula::operator=(const Formula& other) {
  if (this == &other) return *this;
  value_ = other.value_;
  origin_ = other.origin_;
  profile_ = other.profile_;
  evaluator_ = other.evaluator_ ? other.evaluator_->copy() : nullptr;
  return *this;
}

Formula::~Formula() = default;

double Formula::operator()(const Vec3& position, double time, double shear_rate,
                           double temperature) const {
  if (is_constant()) return value_;
  const std::array point{position[0], position[1], position[2], time};
  const double value =
      profile_
          ? (*profile_)(point)
          : evaluator_->evaluate({point[0], point[1], point[2], time, shear_rate, temperature});
  if (!std::isfinite(value)) {
    throw input_error(
        "{}: the value is {} at ({:.6g}, {:.6g}, {:.6g}), t = {:.6g}; make it finite there",
        origin_, std::isnan(value) ? "undefined" : "infinite", point[0], point[1], point[2], time);
  }
  return value;
}

bool Formula::is_reserved(const std::string& name) {
  static const mu::Parser plain;
  return name == "flow" || name == "pi" || std::ranges::count(variable_names, name) > 0 ||
         plain.GetFunDef().contains(name) || plain.GetConst().contains(name);
}

bool Formula::is_constant() const { return !evaluator_ && !profile_; }

bool Formula::uses(const std::string& variable) const {
  return profile_ ? profile_->uses(variable) : evaluator_ && evaluator_->uses(variable);
}

}  // namespace thalweg
