#include "linalg/parallel/file_pieces.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <mpi.h>
#include <sys/stat.h>
#include <unistd.h>

#include <dirent.h>
#include <algorithm>
#include <cerrno>
#include <mutex>
#include <string>
#include <utility>

#include "linalg/parallel/parcel.hpp"
#include "linalg/parallel/transport.hpp"

namespace thalweg {
namespace {

// Each rank opens the file by itself, so that none can hang in a collective that another has left.
class OpenFile {
 public:
  OpenFile(Communicator& ranks, const std::filesystem::path& path, bool writes) {
    if (ranks.n_processes() > 1) {
      lock_ = std::unique_lock(ranks.transport().mpi_mutex());
      const int mode = writes ? MPI_MODE_WRONLY : MPI_MODE_RDONLY;
      if (MPI_File_open(MPI_COMM_SELF, path.c_str(), mode, MPI_INFO_NULL, &file_) == MPI_SUCCESS)
        return;
      file_ = MPI_FILE_NULL;  // Some refuse a colon in the path, and none gives the cause.
    }
    descriptor_ = open(path.c_str(), (writes ? O_WRONLY : O_RDONLY) | O_CLOEXEC);
    check(descriptor_ >= 0);
  }
  ~OpenFile() { close(); }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;

  void write(std::uint64_t offset, std::span<const std::byte> bytes) {
    transfer(offset, bytes, pwrite, MPI_File_write_at);
  }
  void read(std::uint64_t offset, std::span<std::byte> bytes) {
    transfer(offset, bytes, pread, MPI_File_read_at);
  }
  void sync() {
    errno = 0;
    // EINVAL is a file system's way to say that it has nothing to sync.
    if (file_ != MPI_FILE_NULL) check(MPI_File_sync(file_) == MPI_SUCCESS || errno == EINVAL);
    if (descriptor_ >= 0) check(fdatasync(descriptor_) == 0 || errno == EINVAL);
  }

  // Returns the first failure's errno, or 0.
  int close() {
    if (descriptor_ >= 0) check(::close(std::exchange(descriptor_, -1)) == 0);
    if (file_ != MPI_FILE_NULL) check(MPI_File_close(&file_) == MPI_SUCCESS);
    file_ = MPI_FILE_NULL;
    return error_;
  }

 private:
  void check(bool succeeded) {
    if (!succeeded && error_ == 0) error_ = errno != 0 ? errno : EIO;
  }

  template <class Byte, class Direct, class ByMpi>
  void transfer(std::uint64_t offset, std::span<Byte> bytes, Direct direct, ByMpi by_mpi) {
    while (error_ == 0 && !bytes.empty()) {
      const int wanted = static_cast<int>(std::min(bytes.size(), std::size_t{1} << 30));
      const auto place = static_cast<off_t>(offset);
      int done = 0;
      errno = 0;
      MPI_Status status;
      if (descriptor_ >= 0) {
        done = static_cast<int>(direct(descriptor_, bytes.data(), wanted, place));
      } else if (by_mpi(file_, place, bytes.data(), wanted, MPI_BYTE, &status) == MPI_SUCCESS) {
        MPI_Get_count(&status, MPI_BYTE, &done);
      }
      if (done <= 0 && errno == EINTR) continue;
      check(done > 0);
      offset += std::max(done, 0);
      bytes = bytes.subspan(std::max(done, 0));
    }
  }

  std::unique_lock<std::mutex> lock_;
  int descriptor_ = -1;
  MPI_File file_ = MPI_FILE_NULL;
  int error_ = 0;
};

// The root asks for one piece at a time, and so holds no more.
int write_through_root(Communicator& ranks, const std::filesystem::path& path,
                       const std::vector<FilePiece>& pieces) {
  if (!ranks.is_root()) {
    for (const auto& [offset, bytes] : pieces) {
      Parcel parcel;
      parcel.put(offset);
      parcel.put_all(bytes);
      ranks.receive_bytes(0);
      ranks.send(0, parcel.bytes);
    }
    ranks.receive_bytes(0);
    ranks.send_bytes(0, {});
    return 0;
  }
  Communicator alone;
  OpenFile file(alone, path, true);
  for (const auto& [offset, bytes] : pieces) file.write(offset, bytes);
  for (int rank = 1; rank < ranks.size();) {
    Parcel parcel;
    ranks.send_bytes(rank, {});
    ranks.receive(rank, parcel.bytes);
    if (parcel.is_read()) {
      ++rank;
      continue;
    }
    const auto offset = parcel.take<std::uint64_t>();
    file.write(offset, parcel.take_bytes());
  }
  return file.close();
}

int write_own(Communicator& ranks, const SharedPath& target, const std::vector<FilePiece>& pieces) {
  // A client of NFS may still take the name for the last file that had it, which has been published
  // since. Opening the folder makes it look again.
  if (DIR* folder = opendir((target.path.parent_path() / ".").c_str())) closedir(folder);
  OpenFile file(ranks, target.path, true);
  for (const auto& [offset, bytes] : pieces) file.write(offset, bytes);
  if (target.syncs && ranks.n_processes() > 1) file.sync();
  return file.close();
}

}  // namespace

int write_pieces(Communicator& ranks, const SharedPath& file,
                 const std::vector<FilePiece>& pieces) {
  ranks.barrier();  // The root has made it.
  return ranks.max(file.is_seen_by_all ? write_own(ranks, file, pieces)
                                       : write_through_root(ranks, file.path, pieces));
}

bool read_piece(Communicator& ranks, const std::filesystem::path& path, std::uint64_t offset,
                std::span<std::byte> bytes) {
  if (bytes.empty()) return true;
  OpenFile file(ranks, path, false);
  file.read(offset, bytes);
  return file.close() == 0;
}

bool all_see(Communicator& ranks, const std::vector<std::filesystem::path>& paths) {
  if (ranks.n_processes() == 1) return true;
  std::string marks;
  for (const std::filesystem::path& path : paths) {
    struct stat status {};
    marks += stat(path.c_str(), &status) == 0
                 ? fmt::format("{} {}.{} ", status.st_size, status.st_mtim.tv_sec,
                               status.st_mtim.tv_nsec)
                 : fmt::format("missing on {}", ranks.rank());
  }
  return ranks.agree_on(marks);
}

}  // namespace thalweg
