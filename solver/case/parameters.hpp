// The numbers that a case names under `parameters`, for use in its formulas and numbers.
#pragma once

#include "solver/case/form.hpp"
#include "solver/case/formula.hpp"

namespace thalweg {

// It must be read before the forms that may use its names.
Form parameters_form();

// Those of its document's parameters that a value names. They then count as used.
Formula::Constants parameters_in(const YamlNode& value);

// A value as YAML, followed by those of the parameters that it names.
std::string text_with_parameters(const YamlNode& value);

// What to say of a name in a value that is no parameter. Empty if there is no such name.
std::string parameter_hint(const YamlNode& value);

}  // namespace thalweg
