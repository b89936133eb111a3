#pragma once

#include <array>
#include <functional>
#include <map>
#include <string>

#include "mesh/core/ragged.hpp"
#include "mesh/core/vec3.hpp"
#include "mesh/formats/portion.hpp"
#include "mesh/formats/scanner.hpp"

namespace thalweg {

// One file of OpenFOAM's, as text or binary, positioned behind its header.
class FoamFile {
 public:
  // The first word of each entry's value.
  using Dictionary = std::map<std::string, std::string, std::less<>>;

  // Of each list, only the `portion` is read.
  FoamFile(std::string_view bytes, const std::string& name, Portion portion = {});

  Array<GlobalIndex> labels(GlobalIndex max_uniform = 0);
  Array<Vec3> points();
  WideRagged faces();
  // Reads a list of named dictionaries. An entry `cellLabels` is read into the third argument.
  void dictionaries(
      Index max_labels,
      const std::function<void(const std::string&, const Dictionary&, Array<GlobalIndex>&)>& visit);

  // Text is divided by its bytes, in the hope that it looks as OpenFOAM writes it. It did if no
  // reader has thrown, and these add up to zero over all of them.
  std::array<double, 2> misfits() const { return {n_surplus_items_, n_surplus_ends_}; }
  const Scanner& scanner() const { return in_; }

 private:
  template <class ReadItem>
  void list(std::int64_t count, ReadItem read_item);
  template <class ReadItem>
  void own_part(std::int64_t count, std::size_t binary_length, char ending, ReadItem read_item);
  template <class ReadItem>
  void own_text(std::int64_t count, char ending, ReadItem read_item);
  std::int64_t list_size(std::size_t n_bytes, std::string_view items);
  GlobalIndex label() { return binary_ ? in_.binary_integer(label_width_) : in_.integer(); }
  WideRagged compact_faces();
  Array<GlobalIndex> binary_labels(std::int64_t count, Portion::Run run);
  std::string token();
  Dictionary dictionary(Array<GlobalIndex>& cell_labels, Index max_labels);

  Scanner in_;
  Portion portion_;
  bool is_in_dictionary_ = false;
  double n_surplus_items_ = 0;
  double n_surplus_ends_ = 0;
  bool binary_ = false;
  bool compact_ = false;
  int label_width_ = 4;
  int scalar_width_ = 8;
};

}  // namespace thalweg
