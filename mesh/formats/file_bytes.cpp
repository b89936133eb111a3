#include "mesh/formats/file_bytes.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

#include <cerrno>
#include <cstring>

#include "linalg/error.hpp"
#include "mesh/core/limits.hpp"

namespace thalweg {
namespace {

constexpr std::string_view gzip_magic = "\x1f\x8b";
constexpr std::size_t chunk = std::size_t{1} << 18;

}  // namespace

// The expansion is checked as the data comes, so a bomb is stopped after its first megabytes.
std::string gunzip(std::string_view packed, const std::string& name) {
  z_stream stream{};
  if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanup(&stream, inflateEnd);
  std::string text;
  for (std::size_t n_read = 0;;) {
    const std::size_t n_written = text.size();
    if (static_cast<double>(n_written) > 16e6 + max_gzip_expansion * static_cast<double>(n_read)) {
      throw input_error("{}: the gzip data expands more than {}-fold, which no mesh does", name,
                        max_gzip_expansion);
    }
    if (n_written + chunk > text.capacity()) {
      check_memory(3.0 * static_cast<double>(n_written), name + ": unpacking it");
    }
    text.resize(n_written + chunk);
    const std::size_t n_offered = std::min(chunk, packed.size() - n_read);
    stream.next_in = reinterpret_cast<const Bytef*>(packed.data() + n_read);
    stream.avail_in = n_offered;
    stream.next_out = reinterpret_cast<Bytef*>(text.data() + n_written);
    stream.avail_out = chunk;
    const int status = inflate(&stream, Z_NO_FLUSH);
    n_read += n_offered - stream.avail_in;
    text.erase(text.size() - stream.avail_out);
    if (status == Z_STREAM_END) {
      if (!packed.substr(n_read).starts_with(gzip_magic)) return text;
      inflateReset(&stream);
    } else if (status != Z_OK) {
      throw input_error("{}: the gzip data is {}; copy or write the file again", name,
                        status == Z_BUF_ERROR ? "cut short" : "damaged");
    }
  }
}

FileBytes::FileBytes(const std::filesystem::path& path, int n_readers) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (file < 0) throw input_error("{}: cannot open it: {}", path.string(), std::strerror(errno));
  const std::unique_ptr<const int, void (*)(const int*)> cleanup(&file,
                                                                 [](const int* f) { close(*f); });
  struct stat status {};
  if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode)) {
    throw input_error("{}: this is not a regular file", path.string());
  }
  const std::size_t size = status.st_size;
  if (size == 0) throw input_error("{}: the file is empty", path.string());
  check_memory(static_cast<double>(size) / n_readers, path.string() + ": reading it");
  void* data = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file, 0);
  if (data == MAP_FAILED) {  // NOLINT(performance-no-int-to-ptr)
    throw system_error("{}: cannot read it: {}", path.string(), std::strerror(errno));
  }
  storage_ = std::shared_ptr<void>(data, [size](void* mapped) { munmap(mapped, size); });
  view_ = {static_cast<const char*>(data), size};
  if (view_.starts_with(gzip_magic)) {
    const auto text = std::make_shared<std::string>(gunzip(view_, path.string()));
    view_ = *text;
    storage_ = text;
  }
  if (view_.starts_with("\xef\xbb\xbf")) view_.remove_prefix(3);  // A byte-order mark.
}

}  // namespace thalweg
