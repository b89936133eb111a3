// SIGINT and SIGTERM. The first asks the run to stop with its results; a second ends it at once.
#pragma once

namespace thalweg {

void catch_signals();
void release_signals();
bool was_signalled();

}  // namespace thalweg
