#include "solver/io/results/folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstring>
#include <fstream>

#include "linalg/error.hpp"
#include "linalg/timings.hpp"

namespace thalweg {

StagedFile::StagedFile(std::filesystem::path target, bool owns, bool is_seen_by_all)
    : target_(std::move(target)),
      staged_(target_.string() + ".part"),
      owns_(owns),
      is_seen_by_all_(is_seen_by_all) {
  if (!owns) return;
  // What a killed run left may be a link, which must not be followed.
  unlink(staged_.c_str());
  stream_ = std::fopen(staged_.c_str(), "wxe");
  if (stream_ == nullptr) note_failure();
}

StagedFile::~StagedFile() {
  if (stream_ != nullptr) std::fclose(stream_);
  if (owns_) unlink(staged_.c_str());
}

void StagedFile::note_failure() {
  if (error_ == 0) error_ = errno;
}

void StagedFile::write(std::string_view bytes) {
  if (stream_ == nullptr || error_ != 0 || bytes.empty()) return;
  if (std::fwrite(bytes.data(), 1, bytes.size(), stream_) != bytes.size()) note_failure();
}

void StagedFile::flush() {
  if (stream_ != nullptr && std::fflush(stream_) != 0) note_failure();
}

void StagedFile::write_together(Communicator& ranks, const std::vector<FilePiece>& pieces) {
  if (ranks.any(error_ != 0)) return;
  error_ = write_pieces(ranks, {staged_, is_seen_by_all_}, pieces);
}

bool StagedFile::replaces() const { return access(target_.c_str(), F_OK) == 0; }

void StagedFile::sync_when_published() {
  syncs_ = owns_ && replaces();  // Or else a crash has nothing to destroy.
  flush();
  if (syncs_ && stream_ != nullptr) sync_file_range(fileno(stream_), 0, 0, SYNC_FILE_RANGE_WRITE);
}

void StagedFile::close() {
  // EINVAL is a file system's way to say that it has nothing to sync.
  if (syncs_ && stream_ != nullptr && fdatasync(fileno(stream_)) != 0 && errno != EINVAL) {
    note_failure();
  }
  if (stream_ != nullptr && std::fclose(std::exchange(stream_, nullptr)) != 0) note_failure();
  if (error_ != 0) {
    throw system_error("{}: cannot write: {}; earlier results are untouched", target_.string(),
                       std::strerror(error_));
  }
}

void StagedFile::publish() {
  close();
  if (!owns_) return;
  if (std::rename(staged_.c_str(), target_.c_str()) != 0) note_failure();
  close();
  owns_ = false;
  if (!syncs_) return;
  if (const int folder = open(target_.parent_path().c_str(), O_RDONLY | O_CLOEXEC); folder >= 0) {
    fsync(folder);
    ::close(folder);
  }
}

OutputFolder::OutputFolder(std::filesystem::path path, Communicator& communicator)
    : path_(std::move(path)), communicator_(communicator) {
  communicator.together([&] {
    if (communicator.is_root() && !path_.empty()) lock();
  });
  if (communicator.n_processes() > 1 && !path_.empty()) is_seen_by_all_ = all_see_lock();
}

// On a node's own disk, a folder of the same name may hold the lock of an earlier run.
bool OutputFolder::all_see_lock() {
  std::string mark =
      fmt::format("{} {}", getpid(), std::chrono::system_clock::now().time_since_epoch().count());
  const bool is_marked =
      !writes() || (ftruncate(lock_, 0) == 0 && dprintf(lock_, "%s\n", mark.c_str()) > 0 &&
                    fdatasync(lock_) == 0);
  communicator_.broadcast(mark);
  std::string found;
  if (!writes()) std::getline(std::ifstream(path_ / ".lock"), found);
  return !communicator_.any(writes() ? !is_marked : found != mark);
}

void OutputFolder::release() {
  staged_.clear();
  if (lock_ >= 0) ::close(std::exchange(lock_, -1));
}

void OutputFolder::lock() {
  std::error_code error;
  std::filesystem::create_directories(path_, error);
  const int file =
      error ? -1 : open((path_ / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
  if (file < 0) {
    throw system_error("{}: cannot write there: {}; choose another folder with --output",
                       path_.string(), error ? error.message() : std::strerror(errno));
  }
  // A file system without locks is no reason to refuse the run.
  if (flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    ::close(file);
    throw input_error(
        "{}: another run is writing there; wait for it, or choose another folder "
        "with --output",
        path_.string());
  }
  lock_ = file;
}

StagedFile& OutputFolder::stage(const std::string& name) {
  return staged_.emplace_back(path_ / name, writes(), is_seen_by_all_);
}

void OutputFolder::publish(const std::string& name, const std::function<void(StagedFile&)>& write) {
  std::error_code shows_on_writing;
  if (writes()) std::filesystem::create_directories((path_ / name).parent_path(), shows_on_writing);
  StagedFile file(path_ / name, writes(), is_seen_by_all_);
  write(file);
  communicator_.together([&] { file.publish(); });
}

void OutputFolder::commit() {
  const ScopedTimer timer("publish");
  communicator_.together([&] {
    for (StagedFile& file : staged_) file.close();
    for (StagedFile& file : staged_) file.publish();
  });
  staged_.clear();
}

}  // namespace thalweg
