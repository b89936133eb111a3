#include "linalg/array.hpp"

#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <cstdint>

using namespace thalweg;

TEST_CASE("arrays keep their values while others come and go on the same pages") {
  struct Room {
    char* start = nullptr;
    std::size_t size = 0;
  };
  constexpr std::size_t stride = 1 << 19;
  std::array<Room, 6> rooms;
  const auto for_each_mark = [](const Room& room, auto visit) {
    for (std::size_t k = 0; k < room.size; k += stride) visit(room.start[k]);
    if (room.size > 0) visit(room.start[room.size - 1]);
  };
  CHECK(rc::check([&] {
    const auto place = *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, rooms.size()));
    Room& room = rooms[place];
    if (room.start != nullptr) free_array(room.start, room.size);
    room.size = *rc::gen::resize(100, rc::gen::inRange(1, 9'000'000));
    room.start = static_cast<char*>(allocate_array(room.size));
    RC_ASSERT(reinterpret_cast<std::uintptr_t>(room.start) % 64 == 0U);
    for_each_mark(room, [&](char& mark) { mark = static_cast<char>(place + 1); });
    for (std::size_t k = 0; k < rooms.size(); ++k)
      for_each_mark(rooms[k], [&](char mark) { RC_ASSERT(mark == static_cast<char>(k + 1)); });
  }));
  for (const Room& room : rooms) {
    if (room.start != nullptr) free_array(room.start, room.size);
  }
}
