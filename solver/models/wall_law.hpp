// Laws of the wall, in wall units. Roughness of sand-grain height k_s lowers the logarithmic
// profile by ln(1 + 0.3 k_s+) / kappa, and moves its origin below the wall.
#pragma once

namespace thalweg {

constexpr double von_karman = 0.41;

// The profile at a cell's centre.
struct WallProfile {
  double y_plus;  // Of the centre.
  double u_plus;
  double shifted_y_plus;  // From the profile's origin.
  double slope;           // du+ / dy+

  double resolved_share() const { return y_plus * slope / u_plus; }
};

// Spalding's (1961) law for any y+. `reynolds` is u y / nu, and `roughness` is k_s / y.
WallProfile continuous_profile(double reynolds, double roughness);

// The logarithmic law, read no closer to the wall than the edge of the viscous sublayer (Grotjans
// and Menter 1998).
WallProfile scalable_profile(double y_plus, double roughness);

// T+ at a cell's centre, by Kader's (1981) law; `roughness` is k_s+, and acts as Jayatilleke (1969)
// found. The scalable form goes with scalable_profile.
double scalar_profile(double y_plus, double roughness, double prandtl, bool is_scalable);

}  // namespace thalweg
