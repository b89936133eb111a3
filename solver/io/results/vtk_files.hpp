// The fields as files for ParaView and VTK. The functions are collective.
#pragma once

#include <vector>

#include "mesh/core/mesh.hpp"
#include "mesh/search/section.hpp"
#include "solver/io/results/folder.hpp"
#include "solver/nonlinear/flow_solver.hpp"

namespace thalweg {

// A .vtu: the cells with their fields, and their places in the mesh file as `cell_id`.
void write_cells(const Case& setup, const Mesh& mesh, const std::vector<CellField>& fields,
                 StagedFile& file);

// A .vtp: the polygons in which a plane cuts the cells, with those cells' fields and `cell_id`.
void write_slice(const Mesh& mesh, const Plane& plane, const std::vector<CellField>& fields,
                 StagedFile& file);

// A .vtp: the boundary faces with their flow. `boundary_id` counts in the field `boundary_names`.
void write_boundaries(const Case& setup, const Mesh& mesh, const FlowSolver& solver,
                      StagedFile& file);

}  // namespace thalweg
