#include "solver/io/results/vtk_writer.hpp"

#include <fmt/core.h>

#include <bit>

#include "solver/io/results/escape.hpp"

namespace thalweg {
void VtkWriter::add_bytes(const std::string& name, const std::string& type, int n_components,
                          std::span<const std::byte> part) {
  header_ += fmt::format(
      "<DataArray type=\"{}\" Name=\"{}\" NumberOfComponents=\"{}\" format=\"appended\" "
      "offset=\"{}\"/>\n",
      type, escape_xml(name), n_components, offset_);
  const std::vector<GlobalIndex> starts = communicator_.offsets(std::ssize(part));
  blocks_.push_back({part, static_cast<std::uint64_t>(starts.back()), offset_,
                     static_cast<std::uint64_t>(starts[communicator_.rank()])});
  offset_ += sizeof(std::uint64_t) + blocks_.back().n_bytes;
}

void VtkWriter::write(std::string_view type, StagedFile& file) {
  const std::string head = fmt::format(
      "<?xml version=\"1.0\"?>\n"
      "<VTKFile type=\"{0}\" version=\"1.0\" byte_order=\"{1}Endian\" header_type=\"UInt64\">\n"
      "<{0}>\n{2}</{0}>\n<AppendedData encoding=\"raw\">\n_",
      type, std::endian::native == std::endian::little ? "Little" : "Big", header_);
  const std::string_view tail = "\n</AppendedData>\n</VTKFile>\n";
  const bool frames = communicator_.is_root();
  std::vector<FilePiece> pieces;
  if (frames) pieces.push_back({0, std::as_bytes(std::span(head))});
  for (const Block& block : blocks_) {
    const std::uint64_t start = head.size() + block.offset;
    if (frames) pieces.push_back({start, std::as_bytes(std::span(&block.n_bytes, 1))});
    pieces.push_back({start + sizeof(block.n_bytes) + block.part_offset, block.part});
  }
  if (frames) pieces.push_back({head.size() + offset_, std::as_bytes(std::span(tail))});
  file.write_together(communicator_, pieces);
}

}  // namespace thalweg
