#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "linalg/error.hpp"

namespace thalweg {

// The little of HDF5 that checkpoints need: tables of numbers, with
// integer attributes. A failure is a system error in a new file, and bad input in an old one.
class Hdf5File {
 public:
  enum class Mode { create, read };
  enum class Type { real, integer, text };  // double, std::int64_t, char.
  struct Extent {
    std::int64_t n_rows = 0;
    std::int64_t width = 0;
  };

  Hdf5File(const std::filesystem::path& path, Mode mode);
  ~Hdf5File();
  Hdf5File(const Hdf5File&) = delete;
  Hdf5File& operator=(const Hdf5File&) = delete;

  // Makes the groups on its path too. Returns where in the file its numbers are to be written, row
  // after row.
  std::int64_t create_table(const std::string& name, Type type, Extent extent);
  void set_attribute(const std::string& object, const char* name, std::int64_t value);
  void close();

  // The members of a group at the top; none if it is absent.
  std::vector<std::string> members(const std::string& group) const;
  Extent extent(const std::string& name) const;
  void read_rows(const std::string& name, Type type, std::int64_t first, Extent rows,
                 void* values) const;
  // Where a table lies in the file as it would in memory; -1 if it is stored in another way.
  std::int64_t place(const std::string& name, Type type) const;
  std::int64_t attribute(const std::string& object, const char* name) const;

  // The error that says that the file is damaged.
  Error damaged(const std::string& cause) const;

 private:
  class Handle;
  std::int64_t checked(std::int64_t result, const std::string& subject) const;

  std::filesystem::path path_;
  Mode mode_;
  std::int64_t file_ = -1;
};

template <class T>
constexpr Hdf5File::Type hdf5_type = std::is_same_v<T, double> ? Hdf5File::Type::real
                                     : sizeof(T) == 8          ? Hdf5File::Type::integer
                                                               : Hdf5File::Type::text;

}  // namespace thalweg
