// Faces that resist the flow. The fall in pressure K(u) u across one is in series with Rhie and
// Chow's resistance r between its two cells:
//
//   u = u_free - K(u) u / r,
//
// with u_free the velocity that the face would have without it. So the law holds exactly for the
// face's own flux. A change in u_free passes with the share r / (r + dK u / du), and no coefficient
// grows with K: a tight screen becomes a wall that leaks by Darcy's law.
#pragma once

#include "solver/fv/sources.hpp"

namespace thalweg {

class Screens {
 public:
  struct Passage {
    double velocity = 0;
    double rise = 0;       // From the owner to the neighbour.
    double stiffness = 0;  // -d(rise) / d(velocity)
    double open_share = 1;
  };

  // Null on any other face.
  const Passage* at(Index f) const {
    return places_.empty() || places_[f] < 0 ? nullptr : &passages_[places_[f]];
  }
  double rise(Index f) const { return at(f) == nullptr ? 0 : at(f)->rise; }
  double open_share(Index f) const { return at(f) == nullptr ? 1 : at(f)->open_share; }

  const Passage& pass(const Screen& screen, double free_velocity, double resistance,
                      Index n_faces) {
    places_.resize(n_faces, -1);
    if (places_[screen.face] < 0) {
      places_[screen.face] = size_of(passages_);
      passages_.emplace_back();
    }
    const double linear = resistance + screen.viscous, push = resistance * free_velocity;
    const double u =
        2 * push / (linear + std::sqrt(linear * linear + 4 * screen.inertial * std::abs(push)));
    const double inertial = screen.inertial * std::abs(u),
                 stiffness = screen.viscous + 2 * inertial;
    return passages_[places_[screen.face]] = {u, -(screen.viscous + inertial) * u, stiffness,
                                              resistance / (resistance + stiffness)};
  }

 private:
  Array<Index> places_;  // By face: in `passages_`, or -1.
  std::vector<Passage> passages_;
};

}  // namespace thalweg
