#include "solver/models/readings.hpp"

namespace thalweg {

template <int D>
std::vector<CellField> Readings<D>::cell_fields() const {
  const std::size_t n = whole_.n_cells;
  std::vector<CellField> fields;
  fields.push_back({"velocity", 3, Array<double>(3 * n)});
  fields.push_back({"pressure", 1, Array<double>(n)});
  for (const std::string& name : scalar_names()) fields.push_back({name, 1, Array<double>(n)});
  std::vector<double> scalars;
  for (Index cell = 0; cell < mesh_.n_cells; ++cell) {
    for (int k = 0; k < D; ++k)
      fields[0].values[3 * cell + k] = problem_.inputs.state[cell].velocity()[k];
    fields[1].values[cell] = pressure_of(cell);
  }
  for (Index cell = 0; cell < whole_.n_cells; ++cell) {
    scalars.clear();
    append_scalars(cell, Vec4{}, scalars);
    for (std::size_t k = 0; k < scalars.size(); ++k) fields[2 + k].values[cell] = scalars[k];
  }
  return fields;
}

template <int D>
std::vector<std::string> Readings<D>::scalar_names() const {
  std::vector<std::string> names;
  for (const auto& model : problem_.models) {
    for (const std::string& name : model->scalar_names()) names.push_back(name);
  }
  return names;
}

template <int D>
std::vector<CellField> Readings<D>::residual_fields() const {
  std::vector<CellField> fields{{"momentum", 1, {}}, {"continuity", 1, {}}};
  for (Index cell = 0; cell < mesh_.n_cells; ++cell) {
    fields[0].values.push_back(flow_.momentum().share(flow_.momentum_error(cell)));
    fields[1].values.push_back(flow_.continuity().share(std::abs(flow_.residuals()[cell].mass())));
  }
  for (const auto& model : problem_.models) model->append_residuals(fields);
  for (CellField& field : fields) field.values.resize(whole_.n_cells, 0.0);
  return fields;
}

template <int D>
void Readings<D>::append_scalars(Index cell, Vec4 displacement, std::vector<double>& values) const {
  for (const auto& model : problem_.models) {
    if (cell < mesh_.n_cells) {
      model->append_scalars(cell, displacement, values);
      continue;
    }
    for (const std::string& name : model->scalar_names())
      values.push_back(
          name == "temperature" ? problem_.properties.solids->in_cell(cell, displacement) : 0);
  }
}

template <int D>
PointValues Readings<D>::flow_at(Index cell, const Vec3& position) const {
  const Vec4 displacement = to_vec4(position - mesh_.cell_centre[cell]);
  const State<D> change = along<D>(flow_.gradient(cell), displacement);
  return {to_vec3((problem_.inputs.state[cell] + change).velocity()),
          pressure_of(cell) + change.pressure() +
              dot<D>(problem_.inputs.sources.body_force(cell), displacement)};
}

template <int D>
PointValues Readings<D>::values_at(Index cell, const Vec3& position) const {
  PointValues values = cell < mesh_.n_cells ? flow_at(cell, position) : PointValues{};
  append_scalars(cell, to_vec4(position - whole_.cell_centre[cell]), values.scalars);
  return values;
}

template <int D>
FaceValues Readings<D>::face_values(Index whole_face) const {
  const Index f = fluid_face(whole_face);
  if (f < 0) {
    const double heat = problem_.properties.solids->heat_flow(whole_face);
    return {.heat_flow = heat, .conducted_heat = -heat, .is_wetted = false};
  }
  FaceValues values =
      f < mesh_.n_interior_faces ? interior_values(f) : boundary_values(f - mesh_.n_interior_faces);
  for (const auto& model : problem_.models) model->add_heat(f, values);
  return values;
}

template <int D>
std::vector<double> Readings<D>::carried_values(Index whole_face) const {
  std::vector<double> values;
  if (const Index f = fluid_face(whole_face); f >= 0) {
    for (const auto& model : problem_.models) model->append_carried(f, values);
    return values;
  }
  values.assign(1 + problem_.setup.scalars.size(), 0.0);
  values[0] = problem_.properties.solids->on_face(whole_face);
  return values;
}

template <int D>
FaceValues Readings<D>::interior_values(Index f) const {
  const PointValues behind = flow_at(mesh_.owner[f], mesh_.face_centre[f]);
  const PointValues ahead = flow_at(mesh_.neighbour[f], mesh_.face_centre[f]);
  return {.velocity = (behind.velocity + ahead.velocity) / 2,
          .pressure = (behind.pressure + ahead.pressure) / 2,
          .mass_flow = flow_.mass_fluxes()[f],
          .pressure_rise = flow_.rise_across(f)};
}

template <int D>
FaceValues Readings<D>::boundary_values(Index b) const {
  const BoundaryFace& face = problem_.stencil.boundary[b];
  const BoundaryFlux flux = flow_.boundary_flux(b);
  const Boundary& entry = problem_.boundaries.entry(b);
  const Vec4 friction = flow_.friction(b, flux);
  FaceValues values{to_vec3(flux.velocity),
                    pressure_of(face.cell) + flux.pressure_jump +
                        dot<D>(problem_.inputs.sources.body_force(face.cell), face.to_centre()),
                    flow_.mass_fluxes()[mesh_.n_interior_faces + b], to_vec3(-friction)};
  if (entry.is.wall && face.conductance > 0) {
    const Vec4 shear = friction - face.normal * dot<D>(friction, face.normal);
    values.askew = flow_.support.wall_layer.weight(face.cell);
    values.y_plus = std::sqrt(flow_.density * std::sqrt(dot<D>(shear, shear)) * face.distance /
                              face.conductance) /
                    problem_.inputs.viscosity.molecular_in(face.cell);
  }
  return values;
}

template class Readings<2>;
template class Readings<3>;

}  // namespace thalweg
