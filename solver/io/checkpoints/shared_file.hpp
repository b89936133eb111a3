// An HDF5 file of tables with checksums. The root sees to its structure, and each rank writes or
// reads its own rows. Every call is collective, and every failure is thrown on all ranks.
#pragma once

#include <bit>
#include <optional>
#include <span>

#include "linalg/array.hpp"
#include "linalg/parallel/communicator.hpp"
#include "linalg/parallel/file_pieces.hpp"
#include "linalg/parallel/layout.hpp"
#include "solver/io/checkpoints/hdf5_file.hpp"

namespace thalweg {

// Changes if any one element does. `first` is the first element's place in its table.
template <class T>
std::uint64_t checksum(std::span<const T> values, std::uint64_t first) {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::uint64_t bits =
        std::bit_cast<std::conditional_t<sizeof(T) == 8, std::uint64_t, std::uint8_t>>(values[i]);
    sum += (bits ^ bits >> 32) * (2 * (first + i) + 1);
  }
  return sum;
}

class SharedWriter {
 public:
  SharedWriter(const SharedPath& path, int version, Communicator& communicator);

  // The ranks' parts, joined in rank order. Keeps a view of `part` until `close`.
  template <class T>
  void write(const std::string& name, std::size_t width, std::span<const T> part);
  void close();

 private:
  SharedPath path_;
  Communicator& communicator_;
  std::optional<Hdf5File> file_;
  std::vector<FilePiece> pieces_;
};

class SharedReader {
 public:
  // Refuses a file of a later version than `newest`.
  SharedReader(const std::filesystem::path& path, int newest, Communicator& communicator);

  std::vector<std::string> members(const std::string& group);
  Hdf5File::Extent extent(const std::string& name);

  // A table's rows, dealt evenly.
  Layout layout(const std::string& name) {
    return Layout::even(communicator_, extent(name).n_rows);
  }
  // This rank's rows of a table, which must be `width` wide.
  template <class T>
  Array<T> read(const std::string& name, const Layout& rows, std::int64_t width);
  // The given rows of a table of reals, in any order and with any repeats.
  Array<double> pick(const std::string& name, std::span<const GlobalIndex> rows);
  // A small table, on the root.
  template <class T>
  std::vector<T> whole(const std::string& name) {
    const Array<T> all = communicator_.gather(read<T>(name, layout(name), extent(name).width));
    return {all.begin(), all.end()};
  }

  // Throws that the file is damaged, unless the condition holds on all ranks.
  void require(bool condition, const std::string& cause);

 private:
  void on_root(const std::function<void(const Hdf5File&)>& body);
  template <class T>
  void read_through_root(const std::string& name, const Layout& rows, std::int64_t width,
                         Array<T>& own);

  std::filesystem::path path_;
  Communicator& communicator_;
  bool is_seen_by_all_;
  std::optional<Hdf5File> file_;
};

}  // namespace thalweg
