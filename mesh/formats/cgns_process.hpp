// Reads a CGNS file through the CGNS library's node interface (cgio), which takes ADF and HDF5
// files of every version, also those newer than the library.
//
// The library runs in a child process, for three reasons: it trusts its input, so a damaged file
// can crash it; threads cannot share it; and loading it with HDF5 would slow the start of every
// run.
#pragma once

#include <sys/types.h>

#include <string>

#include "mesh/formats/portion.hpp"

namespace thalweg {

inline constexpr int max_cgns_depth = 8;

class CgnsProcess {
 public:
  // Lists of more than `longest_dumped` numbers stay in the file.
  CgnsProcess(const std::string& path, std::size_t file_size, std::int64_t longest_dumped = 3);
  ~CgnsProcess();
  CgnsProcess(const CgnsProcess&) = delete;
  CgnsProcess& operator=(const CgnsProcess&) = delete;

  // To be asked for first. A node is its name, label, data type and data, each behind its 64-bit
  // length; then each child behind the byte '(', and at last the byte ')'. The type of a list that
  // stays in the file ends in '*', and its data is its count.
  std::string dump() { return answer(); }

  // The bytes of a run of such a list, by its place among them.
  std::string read(int stored_list, Portion::Run run);

 private:
  std::string answer();
  void receive(char* bytes, std::size_t n_bytes);

  std::string path_;
  pid_t child_ = -1;
  int socket_ = -1;
};

}  // namespace thalweg
