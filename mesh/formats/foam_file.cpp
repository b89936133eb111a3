#include "mesh/formats/foam_file.hpp"
#include "mesh/core/limits.hpp"

#include <bit>

namespace thalweg {

FoamFile::FoamFile(std::string_view bytes, const std::string& name, Portion portion)
    : in_(bytes, name), portion_(portion) {
  in_.allow_c_comments();
  if (in_.peek() != 'F') return;  // The header is optional.
  if (in_.word("{") != "FoamFile") in_.unexpected("FoamFile");
  Array<GlobalIndex> unused;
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

FoamFile::Dictionary FoamFile::dictionary(Array<GlobalIndex>& cell_labels, Index max_labels) {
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
  return in_.peek() == '(' && !binary_ ? -1 : in_.announced(in_.integer(), n_bytes, items);
}

template <class ReadItem>
void FoamFile::list(std::int64_t count, ReadItem read_item) {
  if (count == 0 && in_.peek() != '(') return;
  in_.expect('(');
  for (std::int64_t i = 0; count < 0 ? in_.peek() != ')' : i < count; ++i) read_item();
  in_.expect(')');
}

// A reader's bytes begin behind an item's `ending`. A list that is not in a dictionary is taken to
// run to the end of the file, so that no reader need look for its end.
template <class ReadItem>
void FoamFile::own_text(std::int64_t count, char ending, ReadItem read_item) {
  in_.expect('(');
  const std::string_view rest = in_.rest();
  const std::string_view text = is_in_dictionary_ ? rest.substr(0, rest.find(')') + 1) : rest;
  const auto start_at = [&](std::size_t place) {
    return place == 0 ? 0 : std::min(text.find(ending, place - 1), text.size() - 1) + 1;
  };
  const auto [first, end] = portion_.of(std::ssize(text));
  const auto position = [&] { return rest.size() - in_.rest().size(); };
  in_.take(start_at(first));
  const std::size_t stop = start_at(end);
  while (in_.peek() != 0 && position() < stop) {
    if (in_.accept(')')) {
      ++n_surplus_ends_;
      break;
    }
    read_item();
    ++n_surplus_items_;
  }
  if (portion_.reader == 0) {
    n_surplus_items_ -= static_cast<double>(count);
    --n_surplus_ends_;
  }
  if (is_in_dictionary_) in_.take(text.size() - std::min(position(), text.size()));
}

// `binary_length` is that of an item, or 0 if it varies.
template <class ReadItem>
void FoamFile::own_part(std::int64_t count, std::size_t binary_length, char ending,
                        ReadItem read_item) {
  if (portion_.is_all() || count == 0) return list(count, read_item);
  if (count < 0 || (binary_ && binary_length == 0)) throw in_.error("this list cannot be divided");
  if (!binary_) return own_text(count, ending, read_item);
  const Portion::Run run = portion_.of(count);
  in_.expect('(');
  in_.take(run.first * binary_length);
  for (std::int64_t k = run.first; k < run.end; ++k) read_item();
  in_.take((count - run.end) * binary_length);
  in_.expect(')');
}

Array<GlobalIndex> FoamFile::labels(GlobalIndex max_uniform) {
  Array<GlobalIndex> result;
  std::int64_t count = in_.peek() == '(' && !binary_ ? -1 : in_.integer();
  if (count >= 0 && count <= max_uniform && in_.accept('{')) {
    result.resize(portion_.of(count).size(), in_.integer());
    in_.expect('}');
    return result;
  }
  if (count != -1 || binary_) {
    count = in_.announced(count, binary_ ? label_width_ : 2, "labels");
    result.reserve(in_.fitting(portion_.of(count).size(), 1, "labels"));
  }
  own_part(count, label_width_, '\n', [&] { result.push_back(label()); });
  return result;
}

Array<Vec3> FoamFile::points() {
  const std::int64_t count = list_size(binary_ ? 3 * scalar_width_ : 7, "points");
  Array<Vec3> result;
  if (count > 0) result.reserve(in_.fitting(portion_.of(count).size(), 1, "points"));
  own_part(count, 3 * scalar_width_, ')', [&] {
    if (!binary_) in_.expect('(');
    for (double& x : result.emplace_back().components) {
      x = binary_ ? in_.binary_real(scalar_width_) : in_.real();
    }
    if (!binary_) in_.expect(')');
  });
  return result;
}

Array<GlobalIndex> FoamFile::binary_labels(std::int64_t count, Portion::Run run) {
  Array<GlobalIndex> result(in_.fitting(run.size(), label_width_, "labels"));
  in_.expect('(');
  in_.take(run.first * label_width_);
  for (GlobalIndex& value : result) value = label();
  in_.take((count - run.end) * label_width_);
  in_.expect(')');
  return result;
}

// The offsets of the faces, and then all their points.
WideRagged FoamFile::compact_faces() {
  const auto damaged = [&] {
    return in_.error("the offsets of the faces do not fit their points; the file is damaged");
  };
  WideRagged result;
  Array<GlobalIndex> starts;
  std::int64_t n_items = 0;
  if (portion_.is_all()) {
    starts = labels();
    result.items = labels();
    n_items = std::ssize(result.items);
    if (starts.empty()) starts.push_back(0);
  } else {
    const std::int64_t n_starts = binary_ ? list_size(label_width_, "labels") : 0;
    if (n_starts < 2) throw in_.error("this list cannot be divided");
    const auto [first, end] = portion_.of(n_starts - 1);
    starts = binary_labels(n_starts, {first, end + 1});
    n_items = list_size(label_width_, "labels");
    if (starts[0] < 0 || starts[0] > starts.back() || starts.back() > n_items) throw damaged();
    result.items = binary_labels(n_items, {starts[0], starts.back()});
  }
  if ((portion_.reader == 0 && starts[0] != 0) || !std::ranges::is_sorted(starts) ||
      (portion_.reader + 1 == portion_.n_readers && starts.back() != n_items))
    throw damaged();
  result.starts.resize(starts.size());
  for (std::size_t k = 0; k < starts.size(); ++k)
    result.starts[k] = static_cast<Index>(starts[k] - starts[0]);
  return result;
}

[[gnu::flatten]] WideRagged FoamFile::faces() {
  if (compact_) return compact_faces();
  WideRagged result;
  const std::int64_t count = list_size(7, "faces");
  if (count > 0) result.reserve(portion_.of(count).size(), 4 * portion_.of(count).size());
  own_part(count, 0, ')', [&] {
    list(list_size(binary_ ? label_width_ : 2, "labels"), [&] { result.items.push_back(label()); });
    if (std::ssize(result.items) > max_entries_per_rank)
      throw in_.error("the faces of one rank have too many points; use more ranks");
    result.end_list();
  });
  return result;
}

void FoamFile::dictionaries(
    Index max_labels,
    const std::function<void(const std::string&, const Dictionary&, Array<GlobalIndex>&)>& visit) {
  is_in_dictionary_ = true;
  list(in_.peek() == '(' ? -1 : list_size(3, "entries"), [&] {
    const std::string name = token();
    Array<GlobalIndex> cell_labels;
    const Dictionary entries = dictionary(cell_labels, max_labels);
    visit(name, entries, cell_labels);
  });
}

}  // namespace thalweg
