#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "mesh/core/mesh_share.hpp"
#include "mesh/formats/portion.hpp"

namespace thalweg {

// A node of a CGNS file. At most one of the three kinds of data is present. A long list of numbers
// stays in the file, and is read through the tree.
struct CgnsNode {
  std::string name;
  std::string label;
  std::string text;
  std::vector<std::int64_t> integers;
  std::vector<double> reals;
  std::vector<CgnsNode> children;
  std::string type;       // Such as "I4" or "R8".
  std::int64_t size = 0;  // Of its list of numbers.
  int stored_list = -1;   // Among those that stay in the file.

  const CgnsNode* named(std::string_view child_name) const;
  std::vector<const CgnsNode*> labelled(std::string_view child_label) const;
};

// The nodes of a file that describe its mesh.
class CgnsTree {
 public:
  using ListReader = std::function<std::string(int stored_list, Portion::Run run)>;

  // See cgns_process.hpp for the dump.
  CgnsTree(std::string_view dump, const std::string& name, ListReader read_list = {});

  const std::string& name() const { return name_; }
  const CgnsNode& root() const { return root_; }

  // A run within a node's list. A node that is missing, or holds the other kind, has no numbers.
  static std::int64_t n_integers(const CgnsNode* node);
  static std::int64_t n_reals(const CgnsNode* node);
  Array<GlobalIndex> integers(const CgnsNode* node, Portion::Run run) const;
  Array<double> reals(const CgnsNode* node, Portion::Run run) const;

 private:
  template <class Narrow, class Wide>
  Array<Wide> numbers(const CgnsNode& node, const std::vector<Wide>& own, Portion::Run run) const;

  std::string name_;
  ListReader read_list_;
  CgnsNode root_;
};

MeshShare mesh_of_cgns_tree(const CgnsTree& tree, Communicator& ranks = Communicator::alone());

}  // namespace thalweg
