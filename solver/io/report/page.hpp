// The frame and the building blocks of an HTML page that needs no other file.
#pragma once

#include <string>
#include <vector>

namespace thalweg {

using Rows = std::vector<std::vector<std::string>>;

// The first row is the header. Cells are plain text. A further row's first cell may have a link.
std::string table_html(const Rows& rows, const std::vector<std::string>& links = {});
std::string alerts_html(const std::vector<std::string>& messages);
// What the reader may open.
std::string details_html(const std::string& title, const std::string& body);
// Empty if the body is.
std::string section_html(const std::string& title, const std::string& body);
// Figures side by side. Empty if they are.
std::string row_html(const std::string& figures);
// With `reloads`, a browser that shows the page fetches it again every few seconds.
std::string page_html(const std::string& title, const std::string& body, bool reloads);

}  // namespace thalweg
