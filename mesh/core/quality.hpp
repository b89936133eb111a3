#pragma once

#include <functional>
#include <string>
#include <vector>

#include "mesh/core/bounds.hpp"
#include "mesh/core/mesh.hpp"

namespace thalweg {

struct BoundarySize {
  std::string name;
  GlobalIndex n_faces = 0;
  double area = 0;
};

struct NamedCount {
  std::string name;
  GlobalIndex count = 0;
};

// One measure over all cells or faces; the larger, the worse.
struct QualityMeasure {
  double max = 0;
  double mean = 0;
  Vec3 worst_position;
};

// The size and quality of a whole mesh.
struct MeshQuality {
  int dimension = 3;
  GlobalIndex n_cells = 0;
  GlobalIndex n_faces = 0;
  int n_regions = 1;
  Bounds extent;
  double volume = 0;
  double min_cell_volume = 0;
  double max_cell_volume = 0;
  std::vector<BoundarySize> boundaries;  // As named_surfaces, but for the face zones.
  std::vector<BoundarySize> interior_surfaces;
  std::vector<NamedCount> zones;
  std::vector<NamedCount> shapes;  // "hexahedra" and the like; only those present.

  // Degrees between an interior face's normal and the line that joins its cells' centres.
  QualityMeasure non_orthogonality;
  // From where that line meets the face to the face's centroid, over the larger of the line's
  // length and the face's diameter.
  QualityMeasure skewness;
  // A cell's length over its thickness: the longest over the shortest edge for a box.
  QualityMeasure aspect_ratio;
  // The larger over the smaller of two neighbours' volumes.
  QualityMeasure volume_ratio;
  // The sum of a cell's outward area vectors over its surface area.
  QualityMeasure openness;

  std::vector<std::string> warnings;  // On quality; those on the file are in Mesh::warnings.
};

// The same measures by owned cell; those of faces at their worst.
struct CellQuality {
  Array<double> non_orthogonality;
  Array<double> skewness;
  Array<double> aspect_ratio;
  Array<double> volume_ratio;
};

CellQuality cell_quality(const Mesh& mesh);

// Whether the centres of a face's two cells lie in the wrong order across it.
bool is_reversed(const Mesh& mesh, Index face);

struct FaceQuality {
  double non_orthogonality;
  double skewness;
  double volume_ratio;
};

// Of those of the faces that are interior.
FaceQuality worst_of(const Mesh& mesh, std::span<const Index> faces);

struct FaceCount {
  double count;
  Vec3 example;
};

// The faces of all ranks for which something holds. Collective.
FaceCount count_faces(const Mesh& mesh, const std::function<bool(Index)>& holds);

// Both are collective, and give every rank the same.
MeshQuality measure_quality(const Mesh& mesh);
Bounds extent_of(const Mesh& mesh);

}  // namespace thalweg
