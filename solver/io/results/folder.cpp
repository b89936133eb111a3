#include "solver/io/results/folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "linalg/error.hpp"
#include "linalg/timings.hpp"

namespace thalweg {

StagedFile::StagedFile(std::filesystem::path target)
    : target_(std::move(target)), staged_(target_.string() + ".part") {
  // What a killed run left may be a link, which must not be followed.
  unlink(staged_.c_str());
  stream_ = std::fopen(staged_.c_str(), "wxe");
  if (stream_ == nullptr) note_failure();
}

StagedFile::~StagedFile() {
  if (stream_ != nullptr) std::fclose(stream_);
  if (!staged_.empty()) unlink(staged_.c_str());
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

void StagedFile::sync_when_published() {
  syncs_ = access(target_.c_str(), F_OK) == 0;  // Or else a crash has nothing to destroy.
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
  if (staged_.empty()) return;
  if (std::rename(staged_.c_str(), target_.c_str()) != 0) note_failure();
  close();
  staged_.clear();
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
}

OutputFolder::~OutputFolder() {
  staged_.clear();
  if (lock_ >= 0) ::close(lock_);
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
  return writes() ? staged_.emplace_back(path_ / name) : staged_.emplace_back();
}

void OutputFolder::publish(const std::string& name, const std::function<void(StagedFile&)>& write) {
  std::error_code shows_on_writing;
  if (writes()) std::filesystem::create_directories((path_ / name).parent_path(), shows_on_writing);
  StagedFile file = writes() ? StagedFile(path_ / name) : StagedFile();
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
