#include "mesh/formats/foam_file.hpp"

#include <bit>

namespace thalweg {

FoamFile::FoamFile(std::string_view bytes, const std::string& name) : in_(bytes, name) {
  in_.allow_c_comments();
  if (in_.peek() != 'F') return;  // The header is optional.
  if (in_.word("{") != "FoamFile") in_.unexpected("FoamFile");
  Array<Index> unused;
  Dictionary header = dictionary(unused, 0);
  binary_ = header["format"] == "binary";
  compact_ = header["class"] == "faceCompactList";
  const auto arch_has = [&](const char* text) {
    return header["arch"].find(text) != std::string::npos;
  };
  if (arch_has("label=64")) label_width_ = 8;
  if (arch_has("scalar=32")) scalar_width_ = 4;
  if (binary_ && arch_has("scalar=128")) {
    throw in_.error("128-bit numbers are not supported; write the mesh as text");
  }
  in_.swap_bytes(arch_has("MSB") != (std::endian::native == std::endian::big));
}

// A word, a quoted string or one mark of punctuation.
std::string FoamFile::token() {
  if (in_.at_end()) in_.unexpected("the rest of a dictionary");
  if (in_.accept('"')) {
    const std::string_view rest = in_.rest();
    in_.skip_past("\"");
    return std::string(rest.substr(0, rest.find('"')));
  }
  const std::string_view word = in_.word("{}();\"");
  return std::string(word.empty() ? in_.take(1) : word);
}

FoamFile::Dictionary FoamFile::dictionary(Array<Index>& cell_labels, Index max_labels) {
  Dictionary entries;
  in_.expect('{');
  while (!in_.accept('}')) {
    const std::string key = token();
    if (key == ";") continue;
    if (key.starts_with('#')) {
      throw in_.error("the directive '{}' is not supported; expand it with foamDictionary",
                      excerpt(key));
    }
    if (key == "cellLabels" || key == "faceLabels") {
      if (in_.peek() == 'L') in_.word("(");  // List<label>
      cell_labels = labels(max_labels);
      continue;
    }
    if (key == "flipMap" && binary_) {  // A byte for each, which may look like punctuation.
      if (in_.peek() == 'L') in_.word("(");
      const std::int64_t count = in_.integer();
      if (in_.peek() == '(') list(in_.fitting(count, 1, "flags"), [&] { in_.take(1); });
    }
    std::string text = entries[key] = token();
    for (int depth = 0;; text = token()) {
      depth += (text == "{") - (text == "}");
      if (depth <= 0 && (text == ";" || text == "}")) break;
    }
  }
  return entries;
}

// A list of text may come without its size; then this is -1.
std::int64_t FoamFile::list_size(std::size_t n_bytes, std::string_view items) {
  return in_.peek() == '(' && !binary_ ? -1 : in_.fitting(in_.integer(), n_bytes, items);
}

template <class ReadItem>
void FoamFile::list(std::int64_t count, ReadItem read_item) {
  if (count == 0 && in_.peek() != '(') return;
  in_.expect('(');
  for (std::int64_t i = 0; count < 0 ? in_.peek() != ')' : i < count; ++i) read_item();
  in_.expect(')');
}

void FoamFile::append_labels(Array<Index>& labels, Index max_uniform) {
  std::int64_t count = in_.peek() == '(' && !binary_ ? -1 : in_.integer();
  if (count >= 0 && count <= max_uniform && in_.accept('{')) {
    labels.resize(labels.size() + count, in_.index());
    return in_.expect('}');
  }
  if (count != -1 || binary_) count = in_.fitting(count, binary_ ? label_width_ : 2, "labels");
  if (labels.capacity() == 0 && count > 0) labels.reserve(count);
  if (binary_)
    return list(count, [&] { labels.push_back(in_.narrow(in_.binary_integer(label_width_))); });
  list(count, [&] { labels.push_back(in_.index()); });
}

Array<Index> FoamFile::labels(Index max_uniform) {
  Array<Index> result;
  append_labels(result, max_uniform);
  return result;
}

Array<Vec3> FoamFile::points() {
  const std::int64_t count = list_size(binary_ ? 3 * scalar_width_ : 7, "points");
  Array<Vec3> result;
  result.reserve(std::max<std::int64_t>(count, 0));
  list(count, [&] {
    if (!binary_) in_.expect('(');
    for (double& x : result.emplace_back().components) {
      x = binary_ ? in_.binary_real(scalar_width_) : in_.real();
    }
    if (!binary_) in_.expect(')');
  });
  return result;
}

[[gnu::flatten]] Ragged FoamFile::faces() {
  Ragged result;
  if (compact_) {
    result.starts = labels();
    result.items = labels();
    if (result.starts.empty() || result.starts[0] != 0 || !std::ranges::is_sorted(result.starts) ||
        result.starts.back() != size_of(result.items)) {
      throw in_.error("the offsets of the faces do not fit their points; the file is damaged");
    }
    return result;
  }
  const std::int64_t count = list_size(7, "faces");
  if (count > 0) result.reserve(count, 4 * count);
  list(count, [&] {
    append_labels(result.items, 0);
    in_.narrow(static_cast<std::int64_t>(result.items.size()));
    result.end_list();
  });
  return result;
}

void FoamFile::dictionaries(
    Index max_labels,
    const std::function<void(const std::string&, const Dictionary&, Array<Index>&)>& visit) {
  list(in_.peek() == '(' ? -1 : list_size(3, "entries"), [&] {
    const std::string name = token();
    Array<Index> cell_labels;
    const Dictionary entries = dictionary(cell_labels, max_labels);
    visit(name, entries, cell_labels);
  });
}

}  // namespace thalweg
