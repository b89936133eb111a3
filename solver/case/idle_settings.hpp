#pragma once

#include "solver/case/case.hpp"
#include "solver/case/document.hpp"

namespace thalweg {

// Adds a warning for each key of the document that the rest of the case leaves without effect.
void warn_of_idle_settings(const YamlNode& document, Case& setup);

}  // namespace thalweg
