#include "solver/io/report/png.hpp"

#include <zlib.h>

#include <algorithm>
#include <new>
#include <string_view>
#include <vector>

#include "solver/io/results/escape.hpp"

namespace thalweg {
namespace {

using Bytes = std::vector<std::uint8_t>;

void append_big_endian(std::size_t value, Bytes& bytes) {
  for (const int shift : {24, 16, 8, 0}) bytes.push_back(value >> shift);
}

void append_chunk(std::string_view type, std::span<const std::uint8_t> data, Bytes& file) {
  append_big_endian(data.size(), file);
  const std::size_t start = file.size();
  file.insert(file.end(), type.begin(), type.end());
  file.insert(file.end(), data.begin(), data.end());
  append_big_endian(crc32(0, &file[start], file.size() - start), file);
}

// Each row as its difference from the one above (filter 2), which leaves long runs of zeros.
Bytes compressed_rows(std::span<const std::uint8_t> pixels, std::size_t width) {
  Bytes rows(pixels.size() + pixels.size() / width, 2);
  std::uint8_t* out = rows.data() + 1;
  std::copy_n(pixels.begin(), width, out);
  for (std::size_t start = width; start < pixels.size(); start += width) {
    out += width + 1;
    std::transform(&pixels[start], &pixels[start] + width, &pixels[start - width], out,
                   std::minus());
  }
  z_stream stream{};
  if (deflateInit2(&stream, 1, Z_DEFLATED, 12, 7, Z_RLE) != Z_OK) throw std::bad_alloc();
  Bytes packed(deflateBound(&stream, rows.size()));
  stream.next_in = rows.data();
  stream.avail_in = rows.size();
  stream.next_out = packed.data();
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

}  // namespace

std::string png_data_url(std::span<const std::uint8_t> pixels, int width,
                         std::span<const std::uint8_t> palette) {
  Bytes header;
  append_big_endian(width, header);
  append_big_endian(pixels.size() / width, header);
  for (const int field : {8, 3, 0, 0, 0}) header.push_back(field);  // 8 bits, from a palette.
  Bytes file{0x89, 'P', 'N', 'G', '\r', '\n', 0x1A, '\n'};
  append_chunk("IHDR", header, file);
  append_chunk("PLTE", palette, file);
  append_chunk("tRNS", Bytes{0}, file);
  append_chunk("IDAT", compressed_rows(pixels, width), file);
  append_chunk("IEND", {}, file);
  return "data:image/png;base64," + base64(file);
}

}  // namespace thalweg
