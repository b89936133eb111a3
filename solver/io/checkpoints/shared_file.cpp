#include "solver/io/checkpoints/shared_file.hpp"
#include "linalg/parallel/route.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <sstream>

namespace thalweg {

namespace {

// On the root.
template <class T>
std::int64_t total_checksum(std::span<const T> part, GlobalIndex first, Communicator& ranks) {
  const auto sums = ranks.gather(std::vector{checksum(part, first)});
  return static_cast<std::int64_t>(std::accumulate(sums.begin(), sums.end(), std::uint64_t{0}));
}

}  // namespace

SharedWriter::SharedWriter(const SharedPath& path, int version, Communicator& communicator)
    : path_(path), communicator_(communicator) {
  communicator.together([&] {
    if (!communicator.is_root()) return;
    file_.emplace(path.path, Hdf5File::Mode::create).set_attribute("/", "format_version", version);
  });
}

template <class T>
void SharedWriter::write(const std::string& name, std::size_t width, std::span<const T> part) {
  const auto columns = static_cast<std::int64_t>(width);
  const Layout rows(communicator_, static_cast<Index>(part.size() / width));
  const std::int64_t sum = total_checksum(part, rows.first() * columns, communicator_);
  std::int64_t place = 0;
  communicator_.together([&] {
    if (!file_) return;
    place = file_->create_table(name, hdf5_type<T>, {rows.n_global(), columns});
    file_->set_attribute(name, "checksum", sum);
  });
  pieces_.push_back(
      {communicator_.max(place) + rows.first() * width * sizeof(T), std::as_bytes(part)});
}

// The library is done with the file before the ranks write into it.
void SharedWriter::close() {
  communicator_.together([&] {
    if (file_) file_->close();
  });
  if (const int error = write_pieces(communicator_, path_, pieces_); error != 0) {
    throw system_error("{}: cannot write: {}; the last checkpoint is untouched",
                       path_.path.string(), std::strerror(error))
        .shared();
  }
}

SharedReader::SharedReader(const std::filesystem::path& path, int newest,
                           Communicator& communicator)
    : path_(path), communicator_(communicator), is_seen_by_all_(all_see(communicator, {path})) {
  communicator.together([&] {
    if (!communicator.is_root()) return;
    const auto version = file_.emplace(path, Hdf5File::Mode::read).attribute("/", "format_version");
    if (version < 1 || version > newest) {
      throw input_error(
          "{}: has format version {}, and this Thalweg reads up to {}; use a newer one",
          path.string(), version, newest);
    }
  });
}

void SharedReader::on_root(const std::function<void(const Hdf5File&)>& body) {
  communicator_.together([&] {
    if (file_) body(*file_);
  });
}

void SharedReader::require(bool condition, const std::string& cause) {
  if (communicator_.any(!condition))
    on_root([&](const Hdf5File& file) { throw file.damaged(cause); });
}

std::vector<std::string> SharedReader::members(const std::string& group) {
  std::vector<std::string> names;
  on_root([&](const Hdf5File& file) { names = file.members(group); });
  communicator_.broadcast(names);
  return names;
}

Hdf5File::Extent SharedReader::extent(const std::string& name) {
  std::vector<Hdf5File::Extent> extent(1);
  on_root([&](const Hdf5File& file) { extent[0] = file.extent(name); });
  communicator_.broadcast(extent);
  return extent[0];
}

// For a file that only the root sees, or that another tool has packed.
template <class T>
void SharedReader::read_through_root(const std::string& name, const Layout& rows,
                                     std::int64_t width, Array<T>& own) {
  for (int rank = 0; rank < communicator_.size(); ++rank) {
    Array<T> other;
    on_root([&](const Hdf5File& file) {
      const GlobalIndex n_rows = rows.first(rank + 1) - rows.first(rank);
      if (rank > 0) other.resize(n_rows * width);
      file.read_rows(name, hdf5_type<T>, rows.first(rank), {n_rows, width},
                     (rank > 0 ? other : own).data());
    });
    if (rank > 0 && communicator_.is_root()) communicator_.send(rank, other);
    if (rank > 0 && communicator_.rank() == rank) communicator_.receive(0, own);
  }
}

template <class T>
Array<T> SharedReader::read(const std::string& name, const Layout& rows, std::int64_t width) {
  require(extent(name).width == width, fmt::format("its {} has the wrong width", name));
  std::vector<std::int64_t> place{-1};
  on_root([&](const Hdf5File& file) { place[0] = file.place(name, hdf5_type<T>); });
  communicator_.broadcast(place);
  Array<T> own((rows.end() - rows.first()) * width);
  if (is_seen_by_all_ && place[0] >= 0) {
    require(read_piece(communicator_, path_, place[0] + rows.first() * width * sizeof(T),
                       std::as_writable_bytes(std::span(own))),
            fmt::format("its {} cannot be read", name));
  } else {
    read_through_root(name, rows, width, own);
  }
  const std::int64_t sum = total_checksum<T>(own, rows.first() * width, communicator_);
  on_root([&](const Hdf5File& file) {
    if (file.attribute(name, "checksum") == sum) return;
    throw file.damaged(fmt::format("the checksum of its {} is wrong", name));
  });
  return own;
}

Array<double> SharedReader::pick(const std::string& name, std::span<const GlobalIndex> rows) {
  const auto [n_rows, width] = extent(name);
  require(rows.empty() || std::ranges::max(rows) < n_rows,
          fmt::format("its {} is too short", name));
  const Layout held = Layout::even(communicator_, n_rows);
  return fetch(held, read<double>(name, held, width), rows, width);
}

template void SharedWriter::write(const std::string&, std::size_t, std::span<const double>);
template void SharedWriter::write(const std::string&, std::size_t, std::span<const GlobalIndex>);
template void SharedWriter::write(const std::string&, std::size_t, std::span<const char>);
template Array<double> SharedReader::read(const std::string&, const Layout&, std::int64_t);
template Array<GlobalIndex> SharedReader::read(const std::string&, const Layout&, std::int64_t);
template Array<char> SharedReader::read(const std::string&, const Layout&, std::int64_t);

}  // namespace thalweg
