// What a case gives for one scalar: boundary conditions, a source and an initial field.
#pragma once

#include "mesh/core/submesh.hpp"
#include "solver/fv/boundaries.hpp"
#include "solver/fv/transport.hpp"

namespace thalweg {

struct ScalarSpec {
  std::string name;
  std::string origin;  // For messages.
  const Heat* heat;    // Null for a passive scalar.
  double diffusivity;  // Times the density.
  double turbulent_prandtl;
  const Formula* source;
  double source_factor;  // To the scalar's mass per volume and second.
};

// The values that a scalar may be expected to take.
struct ScalarRange {
  double middle;         // Of the values that the case gives.
  double span;           // Above zero.
  ScalarBounds initial;  // Of a transient run's first field; else empty.
};

// Where a scalar lives: in the fluid, and perhaps in solids. Their cells and boundary faces are
// counted after the fluid's.
struct ScalarDomain {
  const Mesh& mesh;  // Of all those cells.
  const Stencil& fluid;
  const Stencil* solids = nullptr;

  Index n_faces() const {
    return size_of(fluid.boundary) + (solids != nullptr ? size_of(solids->boundary) : 0);
  }
  bool is_wetted(Index b) const { return b < size_of(fluid.boundary); }
  const BoundaryFace& face(Index b) const {
    return is_wetted(b) ? fluid.boundary[b] : solids->boundary[b - size_of(fluid.boundary)];
  }
  Index cell_of(Index b) const { return face(b).cell + (is_wetted(b) ? 0 : fluid.n_cells()); }
};

class ScalarConditions {
 public:
  // Keeps references to the first three. Collective, like the next two.
  ScalarConditions(const Case& setup, const ScalarSpec& spec, const Boundaries& boundaries,
                   const ScalarDomain& of_domain, double time);
  void set_time(double time);
  // Sets the owned cells to the case's initial field, or else midway between the given
  // values.
  ScalarRange set_initial_field(Array<double>& values) const;
  // Puts another material behind a face: its value, and the conductance up to that.
  void set_contact(Index b, double value, double conductance) {
    edges_[b] = {.value = value, .transfer = conductance};
  }

  const ScalarDomain domain;

  double source(Index cell) const { return sources_[cell]; }  // Per volume.
  double flux(Index b) const { return edges_[b].flux; }       // Given, into the fluid.
  // Whether a face can pass its given value on to the fluid.
  bool has_value(Index b) const { return edges_[b].has_value; }
  // Over this rank's faces.
  ScalarBounds given_values() const;
  std::vector<std::string> take_warnings() { return std::exchange(warnings_, {}); }
  // Fluid that enters where no value is given brings its cell's.
  ScalarBoundary<double> boundary(Index b, double diffusivity, double cell_value) const;

 private:
  // A face lets in `transfer (value - its own value) + flux`.
  struct Edge {
    double value = 0;
    double foot_rise = 0;
    double transfer = 0;
    double flux = 0;
    bool has_value = false;
  };

  std::vector<char> find_draining_patches() const;
  Edge edge_of(Index b, double time, bool drains) const;
  Edge edge_of(const Boundary& entry, const BoundaryFace& face, const FaceSite& site) const;
  void set_solid_edges(double time);
  void set_sources(double time);
  std::optional<double> mixed_value() const;
  double rise_by_sources(double density) const;

  const Case& setup_;
  const ScalarSpec& spec_;
  const Stencil& stencil_;  // The fluid's.
  const Boundaries& boundaries_;
  std::vector<Edge> edges_;
  Array<double> sources_;
  std::vector<std::string> warnings_;
};

}  // namespace thalweg
