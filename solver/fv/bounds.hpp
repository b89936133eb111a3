// Keeps a scalar between two values. Upwind convection and the compact part of diffusion cannot
// leave them. What a face passes beyond those is limited by the room that its two cells have, so
// that it vanishes in a cell that holds a bound. Away from the bounds it is left exactly as it is.
#pragma once

#include <algorithm>
#include <limits>

#include "linalg/parallel/communicator.hpp"
#include "solver/core/batch.hpp"

namespace thalweg {

struct ScalarBounds {
  // The share of a cell's room that one face may take, in units of the face's mass flux and of its
  // diffusive coefficient. These leave a linear field alone even where it reaches a bound on the
  // boundary, unless the cells there are much skewed. Larger ones slow the iteration.
  static constexpr double convective_reach = 1.5;
  static constexpr double diffusive_reach = 8;

  double low = std::numeric_limits<double>::max();
  double high = std::numeric_limits<double>::lowest();

  void include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  // With those of all other ranks. Collective.
  void join(Communicator& communicator) {
    std::array extremes{-low, high};
    communicator.reduce(extremes, Reduction::max);
    *this = {-extremes[0], extremes[1]};
  }
  double clamp(double value) const { return std::max(low, std::min(value, high)); }

  struct Limited {
    Batch flux;
    Batch stiffness;  // Its derivative by the donor less that by the taker, through the limit.
  };

  // `flux` > 0 leaves cells with the values `donor` for ones with `taker`.
  Limited limit(Batch flux, Batch donor, Batch taker, Batch mass_flux, Batch diffusive) const {
    const Batch scale = convective_reach * magnitude(mass_flux) + diffusive_reach * diffusive;
    const auto [given, by_lower_room] = below(flux, scale * larger(donor - low, Batch{}));
    const auto [taken, by_upper_room] = below(given, scale * larger(high - taker, Batch{}));
    return {taken, scale * (by_lower_room * (1 - by_upper_room) + by_upper_room)};
  }

 private:
  // x up to half the room, and then ever nearer to the room, without a kink; and the derivative by
  // the room.
  static std::array<Batch, 2> below(Batch x, Batch room) {
    const Batch share = room / (2 * x);
    return {2 * x <= room ? x : room - 0.5 * room * share, 2 * x <= room ? Batch{} : 1 - share};
  }
};

}  // namespace thalweg
