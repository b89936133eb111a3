#include "mesh/formats/cgns_process.hpp"

#include <cgns_io.h>
#include <cgnslib.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <mutex>
#include <utility>
#include <vector>

#include "linalg/error.hpp"
#include "mesh/core/limits.hpp"

namespace thalweg {
namespace {

enum ChildStatus { finished = 0, no_library = 10, unreadable = 11 };

struct Request {
  std::int64_t stored_list;
  Portion::Run run;
};

constexpr std::string_view mesh_labels[] = {"CGNSBase_t",
                                            "Zone_t",
                                            "ZoneType_t",
                                            "GridCoordinates_t",
                                            "DataArray_t",
                                            "Elements_t",
                                            "IndexRange_t",
                                            "IndexArray_t",
                                            "ZoneBC_t",
                                            "BC_t",
                                            "GridLocation_t",
                                            "FamilyName_t",
                                            "ZoneGridConnectivity_t",
                                            "GridConnectivity_t",
                                            "GridConnectivity1to1_t",
                                            "GridConnectivityProperty_t",
                                            "Periodic_t"};

// The child's whole life. It leaves by _exit, since the parent's handlers are not its own.
class Server {
 public:
  Server(int socket, std::size_t file_size, std::int64_t longest_dumped)
      : socket_(socket),
        max_bytes_(1e6 + max_gzip_expansion * static_cast<double>(file_size)),
        longest_dumped_(longest_dumped),
        library_(dlopen(THALWEG_CGNS_LIBRARY, RTLD_NOW)) {}

  [[noreturn]] void run(const std::string& path) {
    double root = 0;
    call<decltype(cgio_open_file)>("cgio_open_file", path.c_str(), CGIO_MODE_READ, CGIO_FILE_NONE,
                                   &file_);
    call<decltype(cgio_get_file_type)>("cgio_get_file_type", file_, &file_type_);
    call<decltype(cgio_get_root_id)>("cgio_get_root_id", file_, &root);
    for (int field = 0; field < 4; ++field) put_field("");
    put_children(root, 0);
    answer(dump_);
    for (Request request{};
         recv(socket_, &request, sizeof(request), MSG_WAITALL) == sizeof(request);)
      answer(read(stored_.at(request.stored_list), request.run));
    _exit(finished);
  }

 private:
  using Sizes = std::array<cgsize_t, CGIO_MAX_DIMENSIONS>;

  struct List {
    double node;
    std::array<char, CGIO_MAX_NAME_LENGTH + 1> type{};
    int n_dimensions = 0;
    Sizes sizes{};
    std::int64_t count = 0;

    int width() const { return type[1] - '0'; }
  };

  template <class Function>
  void call(const char* name, auto... arguments) {
    void* const address = library_ != nullptr ? dlsym(library_, name) : nullptr;
    if (address == nullptr) _exit(no_library);
    if (reinterpret_cast<Function*>(address)(arguments...) != CGIO_ERR_NONE) _exit(unreadable);
  }

  void answer(std::string_view text) const {
    const std::uint64_t size = text.size();
    for (std::string_view bytes : {{reinterpret_cast<const char*>(&size), sizeof(size)}, text}) {
      while (!bytes.empty()) {
        const ssize_t n = write(socket_, bytes.data(), bytes.size());
        if (n < 0 && errno != EINTR) _exit(unreadable);
        if (n > 0) bytes.remove_prefix(n);
      }
    }
  }

  void put(std::string_view bytes) { dump_ += bytes; }

  void put_field(std::string_view bytes) {
    const std::uint64_t size = bytes.size();
    put({reinterpret_cast<const char*>(&size), sizeof(size)});
    put(bytes);
  }

  // The longest box of the list's dimensions that begins the run. Returns how many numbers it has.
  std::int64_t read_box(const List& list, Portion::Run run, char* data) {
    Sizes first{}, last{}, steps{};
    std::int64_t stride = 1;
    bool grows = true;
    cgsize_t count = 1;
    for (int k = 0; k < list.n_dimensions; stride *= list.sizes[k++]) {
      const std::int64_t place = run.first / stride % list.sizes[k];
      const std::int64_t length = grows ? std::min(list.sizes[k] - place, run.size() / stride) : 1;
      grows = grows && length == list.sizes[k];
      first[k] = static_cast<cgsize_t>(place + 1);
      last[k] = static_cast<cgsize_t>(place + length);
      steps[k] = 1;
      count *= static_cast<cgsize_t>(length);
    }
    const cgsize_t one = 1;
#if CGNS_VERSION >= 4000
    call<decltype(cgio_read_data_type)>("cgio_read_data_type", file_, list.node, first.data(),
                                        last.data(), steps.data(), list.type.data(), 1, &count,
                                        &one, &count, &one, data);
#else
    call<decltype(cgio_read_data)>("cgio_read_data", file_, list.node, first.data(), last.data(),
                                   steps.data(), 1, &count, &one, &count, &one, data);
#endif
    return count;
  }

  // The library reads a box of ADF number by number, and all of an HDF5 list for any block of it.
  std::string read(const List& list, Portion::Run run) {
    std::string data(run.size() * list.width(), '\0');
    if (file_type_ == CGIO_FILE_HDF5) {
      for (std::int64_t done = 0; done < run.size();)
        done += read_box(list, {run.first + done, run.end}, &data[done * list.width()]);
    } else if (run.size() > 0) {
      const auto first = static_cast<cgsize_t>(run.first + 1),
                 last = static_cast<cgsize_t>(run.end);
#if CGNS_VERSION >= 4000
      call<decltype(cgio_read_block_data_type)>("cgio_read_block_data_type", file_, list.node,
                                                first, last, list.type.data(), data.data());
#else
      call<decltype(cgio_read_block_data)>("cgio_read_block_data", file_, list.node, first, last,
                                           data.data());
#endif
    }
    return data;
  }

  void put_data(double node, bool may_stay) {
    List list{node};
    call<decltype(cgio_get_data_type)>("cgio_get_data_type", file_, node, list.type.data());
    const std::string kind = list.type.data();
    if (kind == "C1" || kind == "I4" || kind == "I8" || kind == "R4" || kind == "R8") {
      call<decltype(cgio_get_dimensions)>("cgio_get_dimensions", file_, node, &list.n_dimensions,
                                          list.sizes.data());
    }
    double count = list.n_dimensions > 0 ? 1 : 0;
    for (int i = 0; i < list.n_dimensions; ++i) {
      if (list.sizes[i] < 0) _exit(unreadable);
      count *= static_cast<double>(list.sizes[i]);
    }
    max_bytes_ -= count * list.width() + 100;
    if (max_bytes_ < 0) _exit(unreadable);
    list.count = static_cast<std::int64_t>(count);
    const bool stays = may_stay && kind != "C1" && list.count > longest_dumped_;
    put_field(stays ? kind + '*' : kind);
    put_field(stays ? std::string(reinterpret_cast<const char*>(&list.count), sizeof(list.count))
                    : read(list, {0, list.count}));
    if (stays) stored_.push_back(list);
  }

  void put_children(double node, int depth) {
    int n = 0;
    if (depth < max_cgns_depth)
      call<decltype(cgio_number_children)>("cgio_number_children", file_, node, &n);
    if (n < 0 || 8.0 * n > max_bytes_) _exit(unreadable);
    std::vector<double> children(n);
    if (n > 0) {
      call<decltype(cgio_children_ids)>("cgio_children_ids", file_, node, 1, n, &n,
                                        children.data());
    }
    for (const double child : children) {
      char name[CGIO_MAX_NAME_LENGTH + 1] = {};
      char label[CGIO_MAX_LABEL_LENGTH + 1] = {};
      call<decltype(cgio_get_label)>("cgio_get_label", file_, child, label);
      if (std::ranges::count(mesh_labels, label) == 0) continue;
      call<decltype(cgio_get_name)>("cgio_get_name", file_, child, name);
      put("(");
      put_field(name);
      put_field(label);
      put_data(child, label == std::string_view("DataArray_t") ||
                          label == std::string_view("IndexArray_t"));
      put_children(child, depth + 1);
    }
    put(")");
  }

  int socket_;
  double max_bytes_;
  std::int64_t longest_dumped_;
  void* library_;
  int file_ = 0;
  int file_type_ = 0;
  std::string dump_;
  std::vector<List> stored_;
};

// Keeps a crash or an endless loop in the library quiet and short.
void confine_child(std::size_t file_size) {
  const int nowhere = open("/dev/null", O_WRONLY);
  dup2(nowhere, STDOUT_FILENO);
  dup2(nowhere, STDERR_FILENO);
  for (const int fault : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE}) std::signal(fault, SIG_DFL);
  const rlim_t seconds = 2 + file_size / 500'000;
  const rlimit time{seconds, seconds};
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CPU, &time);
  setrlimit(RLIMIT_CORE, &no_core);
}

}  // namespace

CgnsProcess::CgnsProcess(const std::string& path, std::size_t file_size,
                         std::int64_t longest_dumped)
    : path_(path) {
  // No other thread's child may inherit this one's end, or its death would go unseen.
  static std::mutex forking;
  const std::scoped_lock lock(forking);
  int ends[2];
  child_ = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 ? fork() : -1;
  if (child_ < 0) throw system_error("{}: cannot start its reader: {}", path, std::strerror(errno));
  close(ends[child_ == 0 ? 0 : 1]);
  socket_ = ends[0];
  if (child_ > 0) return;
  confine_child(file_size);
  try {
    Server(ends[1], file_size, longest_dumped).run(path);
  } catch (...) {
    _exit(unreadable);
  }
}

CgnsProcess::~CgnsProcess() {
  close(socket_);
  if (child_ < 0) return;
  kill(child_, SIGKILL);
  while (waitpid(child_, nullptr, 0) < 0 && errno == EINTR) continue;
}

std::string CgnsProcess::read(int stored_list, Portion::Run run) {
  const Request request{stored_list, run};
  while (send(socket_, &request, sizeof(request), MSG_NOSIGNAL) < 0 && errno == EINTR) continue;
  return answer();
}

std::string CgnsProcess::answer() {
  std::uint64_t size = 0;
  receive(reinterpret_cast<char*>(&size), sizeof(size));
  check_memory(static_cast<double>(size), path_ + ": reading it");
  std::string bytes(size, '\0');
  receive(bytes.data(), size);
  return bytes;
}

void CgnsProcess::receive(char* bytes, std::size_t n_bytes) {
  for (ssize_t n = 1; n_bytes > 0 && (n > 0 || (n < 0 && errno == EINTR));) {
    n = ::read(socket_, bytes, n_bytes);
    bytes += std::max<ssize_t>(n, 0);
    n_bytes -= std::max<ssize_t>(n, 0);
  }
  if (n_bytes == 0) return;
  int status = 0;
  while (child_ > 0 && waitpid(child_, &status, 0) < 0 && errno == EINTR) continue;
  child_ = -1;
  if (WIFEXITED(status) && WEXITSTATUS(status) == no_library) {
    throw system_error("{}: cannot load {}; install the CGNS library", path_, THALWEG_CGNS_LIBRARY);
  }
  throw input_error(
      "{}: the CGNS library cannot read it: it is damaged, compressed, or HDF5 but not CGNS; "
      "export "
      "the mesh again (from Fluent, as a .msh or .cas file rather than .h5)",
      path_);
}

}  // namespace thalweg
