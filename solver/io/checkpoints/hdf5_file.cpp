#include "solver/io/checkpoints/hdf5_file.hpp"

#include <hdf5.h>

#include <array>
#include <cerrno>
#include <cstring>

namespace thalweg {
namespace {

hid_t native(Hdf5File::Type type) {
  if (type == Hdf5File::Type::real) return H5T_NATIVE_DOUBLE;
  return type == Hdf5File::Type::integer ? H5T_NATIVE_INT64 : H5T_NATIVE_CHAR;
}

std::array<hsize_t, 2> pair_of(std::int64_t rows, std::int64_t columns) {
  return {static_cast<hsize_t>(rows), static_cast<hsize_t>(columns)};
}

}  // namespace

// Owns an identifier of any kind.
class Hdf5File::Handle {
 public:
  Handle(const Hdf5File& file, hid_t id, const std::string& subject)
      : id_(file.checked(id, subject)) {}
  ~Handle() { H5Idec_ref(id_); }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)

 private:
  hid_t id_;
};

Hdf5File::Hdf5File(const std::filesystem::path& path, Mode mode) : path_(path), mode_(mode) {
  // The library's clean-up at exit crashes on a file that could not be closed.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const Handle access(*this, H5Pcreate(H5P_FILE_ACCESS), "header");
  H5Pset_file_locking(access, false, true);
  if (mode == Mode::read) {
    file_ = checked(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access), "header");
    return;
  }
  // From this version of the format on, the file's own structure has checksums.
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
  file_ = checked(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access), "header");
}

Hdf5File::~Hdf5File() {
  if (file_ >= 0) H5Fclose(file_);
}

void Hdf5File::close() { checked(H5Fclose(std::exchange(file_, -1)), "header"); }

Error Hdf5File::damaged(const std::string& cause) const {
  return input_error("{}: damaged, or not a checkpoint: {}; restore it from a copy, or start anew",
                     path_.string(), cause);
}

std::int64_t Hdf5File::checked(std::int64_t result, const std::string& subject) const {
  if (result >= 0) return result;
  if (mode_ == Mode::read) throw damaged(fmt::format("its {} cannot be read", subject));
  throw system_error("{}: cannot write: {}; the last checkpoint is untouched", path_.string(),
                     std::strerror(errno));
}

std::int64_t Hdf5File::create_table(const std::string& name, Type type, Extent extent) {
  const Handle links(*this, H5Pcreate(H5P_LINK_CREATE), name);
  H5Pset_create_intermediate_group(links, 1);
  const Handle space(
      *this, H5Screate_simple(2, pair_of(extent.n_rows, extent.width).data(), nullptr), name);
  const Handle storage(*this, H5Pcreate(H5P_DATASET_CREATE), name);
  H5Pset_alloc_time(storage, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(storage, H5D_FILL_TIME_NEVER);
  const Handle table(
      *this, H5Dcreate2(file_, name.c_str(), native(type), space, links, storage, H5P_DEFAULT),
      name);
  return extent.n_rows == 0 ? 0 : checked(static_cast<std::int64_t>(H5Dget_offset(table)), name);
}

void Hdf5File::read_rows(const std::string& name, Type type, std::int64_t first, Extent rows,
                         void* values) const {
  if (rows.n_rows * rows.width == 0) return;
  const auto size = pair_of(rows.n_rows, rows.width);
  const Handle table(*this, H5Dopen2(file_, name.c_str(), H5P_DEFAULT), name);
  const Handle on_disk(*this, H5Dget_space(table), name);
  const Handle in_memory(*this, H5Screate_simple(2, size.data(), nullptr), name);
  checked(H5Sselect_hyperslab(on_disk, H5S_SELECT_SET, pair_of(first, 0).data(), nullptr,
                              size.data(), nullptr),
          name);
  checked(H5Dread(table, native(type), in_memory, on_disk, H5P_DEFAULT, values), name);
}

std::int64_t Hdf5File::place(const std::string& name, Type type) const {
  const Handle table(*this, H5Dopen2(file_, name.c_str(), H5P_DEFAULT), name);
  const Handle stored_type(*this, H5Dget_type(table), name);
  return H5Tequal(stored_type, native(type)) > 0 ? static_cast<std::int64_t>(H5Dget_offset(table))
                                                 : -1;
}

void Hdf5File::set_attribute(const std::string& object, const char* name, std::int64_t value) {
  const Handle space(*this, H5Screate(H5S_SCALAR), name);
  const Handle attribute(*this,
                         H5Acreate_by_name(file_, object.c_str(), name, H5T_NATIVE_INT64, space,
                                           H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT),
                         name);
  checked(H5Awrite(attribute, H5T_NATIVE_INT64, &value), name);
}

std::int64_t Hdf5File::attribute(const std::string& object, const char* name) const {
  const Handle attribute(
      *this, H5Aopen_by_name(file_, object.c_str(), name, H5P_DEFAULT, H5P_DEFAULT), name);
  const Handle space(*this, H5Aget_space(attribute), name);
  std::int64_t value = 0;
  checked(
      H5Sget_simple_extent_npoints(space) == 1 ? H5Aread(attribute, H5T_NATIVE_INT64, &value) : -1,
      name);
  return value;
}

std::vector<std::string> Hdf5File::members(const std::string& group) const {
  std::vector<std::string> names;
  if (checked(H5Lexists(file_, group.c_str(), H5P_DEFAULT), group) == 0) return names;
  const auto add = [](hid_t, const char* name, const H5L_info_t*, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return herr_t{0};
  };
  checked(H5Literate_by_name(file_, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names,
                             H5P_DEFAULT),
          group);
  return names;
}

Hdf5File::Extent Hdf5File::extent(const std::string& name) const {
  const Handle table(*this, H5Dopen2(file_, name.c_str(), H5P_DEFAULT), name);
  const Handle space(*this, H5Dget_space(table), name);
  std::array<hsize_t, 2> size{};
  checked(H5Sget_simple_extent_ndims(space) == 2
              ? H5Sget_simple_extent_dims(space, size.data(), nullptr)
              : -1,
          name);
  const auto n_bytes = static_cast<double>(std::filesystem::file_size(path_));
  if (size[1] == 0 || size[1] > 1 << 24 ||
      static_cast<double>(size[0]) * static_cast<double>(size[1]) > n_bytes) {
    throw damaged(fmt::format("its {} has an impossible size", name));
  }
  return {static_cast<std::int64_t>(size[0]), static_cast<std::int64_t>(size[1])};
}

}  // namespace thalweg
