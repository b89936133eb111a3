#include "solver/io/report/page.hpp"

#include <fmt/core.h>

#include "solver/io/results/escape.hpp"

namespace thalweg {
namespace {

constexpr auto style = R"(
body{font:15px/1.5 system-ui,sans-serif;color:#1d2733;background:#fff;max-width:920px;
 margin:2em auto;padding:0 1em;overflow-wrap:anywhere}
h1{margin:0;font-size:1.8em} h2{font-size:1.15em;margin:1.8em 0 .6em;border-bottom:1px solid #d8dee6}
.status{color:#fff;background:#9a6700;border-radius:4px;padding:.1em .6em;font-weight:600}
.converged,.settled,.finished{background:#1a7f37} .diverged,.failed{background:#c62828} .running{background:#0072b2}
.alert{border-left:4px solid #e69f00;background:#fff8e6;padding:.4em .8em;margin:.5em 0}
.row{display:flex;flex-wrap:wrap;gap:1em 16px;margin:.8em 0} figure{margin:0;max-width:100%}
figcaption{font-weight:600;margin-bottom:.2em} .chart{width:452px}
svg text{font-size:12px;fill:#4a5666} .grid path{stroke:#e4e8ee}
.lines path{fill:none;stroke-width:18;stroke-linejoin:round;stroke-linecap:round} .lines .marks{stroke-width:60}
.legend{font-size:13px;padding-left:72px} .legend span{margin-right:.8em;display:inline-block}
.legend i{display:inline-block;width:14px;height:3px;margin:0 .3em .25em 0}
.picture div{position:relative} .picture img{display:block;width:100%}
.bar{height:10px;margin-top:6px} .scale{display:flex;justify-content:space-between;font-size:13px}
.ring{position:absolute;width:22px;height:22px;margin:-14px;border:3px solid #f00;border-radius:50%}
.table{overflow-x:auto;margin:.6em 0} table{border-collapse:collapse;font-variant-numeric:tabular-nums}
td,th{padding:.15em .7em;text-align:right;white-space:pre;border-bottom:1px solid #eef1f5}
td:first-child,th:first-child{text-align:left;padding-left:0}
.cards{display:flex;flex-wrap:wrap;gap:10px;margin:1em 0;align-items:stretch}
.card{background:#f5f7fa;border-radius:6px;padding:.5em .9em} .card>b{display:block;color:#4a5666}
.card span{display:inline-block;margin-right:1.2em;font-size:13px} .card span:last-child{margin:0}
.card big{display:block;font-size:20px;line-height:1.3;font-weight:600;white-space:nowrap}
.walls canvas{display:block;width:100%;background:#eef1f5;cursor:grab;outline:0}
.walls label{margin-right:1em;display:inline-block} .walls p{margin:.4em 0} summary{cursor:pointer}
th{white-space:normal;overflow-wrap:normal;vertical-align:bottom}
pre{background:#f5f7fa;padding:.8em;overflow-x:auto;font-size:13px}
)";

constexpr std::size_t max_rows = 200;

}  // namespace

std::string table_html(const Rows& rows, const std::vector<std::string>& links) {
  if (rows.size() < 2) return "";
  std::string html = "<div class=\"table\"><table>\n";
  for (std::size_t i = 0; i < rows.size() && i <= max_rows; ++i) {
    html += "<tr>";
    for (const std::string& cell : rows[i]) {
      std::string text = escape_xml(cell);
      if (&cell == rows[i].data() && i > 0 && i <= links.size() && !links[i - 1].empty())
        text = fmt::format("<a href=\"{}\">{}</a>", escape_xml(links[i - 1]), text);
      html += fmt::format("<{0}>{1}</{0}>", i == 0 ? "th" : "td", text);
    }
    html += "</tr>\n";
  }
  if (rows.size() > max_rows + 1) {
    html += fmt::format("<tr><td>and {} more</td></tr>\n", rows.size() - max_rows - 1);
  }
  return html + "</table></div>\n";
}

std::string alerts_html(const std::vector<std::string>& messages) {
  std::string html;
  for (const std::string& message : messages) {
    html += fmt::format("<p class=\"alert\">{}</p>\n", escape_xml(message));
  }
  return html;
}

std::string details_html(const std::string& title, const std::string& body) {
  return fmt::format("<details><summary>{}</summary>\n{}</details>\n", escape_xml(title), body);
}

std::string section_html(const std::string& title, const std::string& body) {
  return body.empty() ? "" : fmt::format("<h2>{}</h2>\n{}", escape_xml(title), body);
}

std::string row_html(const std::string& figures) {
  return figures.empty() ? "" : "<div class=\"row\">\n" + figures + "</div>\n";
}

std::string page_html(const std::string& title, const std::string& body, bool reloads) {
  return fmt::format(
      R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width,initial-scale=1">{0}
<link rel="icon" href="data:,"><title>{1} - Thalweg</title><style>{2}</style></head>
<body><h1>{1}</h1>
{3}</body></html>
)",
      reloads ? R"(<meta http-equiv="refresh" content="5">)" : "", escape_xml(title), style, body);
}

}  // namespace thalweg
