#pragma once

#include "mesh/core/mesh.hpp"
#include "solver/case/case.hpp"

namespace thalweg {

struct FanSite {
  const FaceZone& zone;
  const Boundary& entry;
  double area;

  // A curve is seldom meant for a flow against the fan. There its fall from rest is mirrored.
  double rise_at(double flow, double time) const;
  // The dynamic pressure of the jet that it would blow into still fluid.
  double jet_pressure(double density, double time) const;
};

std::vector<FanSite> find_fans(const Case& setup, const Mesh& mesh);  // Collective.

// Of the face zone's faces, along its direction. Collective.
double flow_through(const FaceZone& zone, const Mesh& mesh, const Array<double>& fluxes);

}  // namespace thalweg
