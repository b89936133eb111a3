#pragma once

#include <cstdio>
#include <filesystem>
#include <list>
#include <string>
#include <string_view>

#include "linalg/parallel/communicator.hpp"
#include "linalg/parallel/file_pieces.hpp"

namespace thalweg {

// A file that is written under the name NAME.part, and removed again unless it is published.
// A failure is kept until then, so that a rank can write while others wait on it.
class StagedFile {
 public:
  // The file of the rank that `owns` it is made and published. Another's serves `write_together`.
  explicit StagedFile(std::filesystem::path target, bool owns = true, bool is_seen_by_all = true);
  ~StagedFile();
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;

  void write(std::string_view bytes);
  void flush();
  // In place of `write`: each rank its own pieces. Collective.
  void write_together(Communicator& ranks, const std::vector<FilePiece>& pieces);
  // For a library that writes the file by its name.
  SharedPath shared_path() const { return {staged_, is_seen_by_all_, replaces()}; }
  // If it replaces a file, starts the content on its way to the disk. Publishing then waits until
  // it and its name are there.
  void sync_when_published();
  // Throws a system error if anything has failed.
  void close();
  // Closes the file and renames it into place.
  void publish();

 private:
  void note_failure();
  bool replaces() const;

  std::filesystem::path target_;
  std::filesystem::path staged_;
  bool owns_;
  bool is_seen_by_all_;
  std::FILE* stream_ = nullptr;
  int error_ = 0;
  bool syncs_ = false;
};

// The folder of a run's results, locked against other runs. The root makes and renames its files.
// Files replace earlier ones only once all of them have been written whole.
class OutputFolder {
 public:
  // Collective. An empty path makes a folder that keeps nothing.
  OutputFolder(std::filesystem::path path, Communicator& communicator);
  ~OutputFolder() { release(); }
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  bool writes() const { return lock_ >= 0; }

  // The file lives until the next commit.
  StagedFile& stage(const std::string& name);
  // Publishes the staged files in the order of their staging. Collective.
  void commit();
  // Writes and publishes one file ahead of the others. Collective.
  void publish(const std::string& name, const std::function<void(StagedFile&)>& write);
  // Drops what is staged, and leaves the folder to other runs.
  void release();

 private:
  void lock();
  bool all_see_lock();

  std::filesystem::path path_;
  Communicator& communicator_;
  int lock_ = -1;
  bool is_seen_by_all_ = true;
  std::list<StagedFile> staged_;
};

}  // namespace thalweg
