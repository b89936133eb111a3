// Darcy's and Forchheimer's drag on the superficial velocity, relative to the zone:
//
//   f = -(mu D + rho |u| F / 2) u,      with D and F diagonal in the medium's axes.
#include "solver/case/offer.hpp"
#include "solver/terms/term.hpp"

namespace thalweg {

class PorousMedium final : public ZoneTerm {
 public:
  std::string name() const override { return "porous"; }
  std::string meaning() const override {
    return "Adds the force -(μ d + ρ \\|u\\| f / 2) u per volume, on the superficial velocity.";
  }
  Form options(Reading& reading) override {
    return map_of(
               {
                   {"darcy", by_axis(darcy_, reading), "d, the inverse of the permeability, 1/m²."},
                   {"forchheimer", by_axis(forchheimer_, reading),
                    "f, the loss coefficient per length, 1/m."},
                   {"axes", axes_form(reading),
                    "The first two directions; by default x and y. The second is made normal to "
                    "the first."},
               })
        .then([](const YamlNode& node) {
          if (node.find("darcy") == nullptr && node.find("forchheimer") == nullptr)
            throw node.error("give 'darcy', 'forchheimer' or both");
        });
  }
  std::string objection(const Case& setup) const override {
    return setup.fluid.law ? "Darcy's law needs a constant viscosity; give a number for it" : "";
  }

  TermTraits traits() const override { return {Action::drag, Dependence::flow}; }
  void add_to(Sources& sources, const TermInputs& inputs) const override {
    const Mesh& mesh = inputs.stencil.mesh;
    const Fluid& fluid = inputs.setup.fluid;
    const Rotation* rotation = nullptr;
    Mat3 viscous, inertial;
    for (bool is_first = true; const Index cell : inputs.zone) {
      if (std::exchange(is_first, false) || inputs.rotation(cell) != rotation) {
        rotation = inputs.rotation(cell);
        const Vec3 angle = rotation == nullptr ? Vec3() : inputs.time * rotation->angular_velocity;
        viscous = tensor(fluid.viscosity * darcy_, angle, mesh.n_components());
        inertial = tensor(fluid.density / 2 * forchheimer_, angle, mesh.n_components());
      }
      Vec3 u = inputs.velocity(cell);
      if (rotation != nullptr) u -= rotation->velocity_at(mesh.cell_centre[cell]);
      const double speed = norm(u);
      Mat3 r, stiffness;
      for (int i = 0; i < 3; ++i) {
        r[i] = viscous[i] + speed * inertial[i];
        stiffness[i] = speed > 0 ? r[i] + dot(inertial[i], u) / speed * u : r[i];
      }
      sources.add_drag(cell, r, u, stiffness);
    }
  }

 private:
  static Form by_axis(Vec3& values, Reading& reading) {
    return {.kind = "number >= 0, or one per axis",
            .schema = R"({"type": ["number", "string", "array"], "minimum": 0, "minItems": 2,
                          "maxItems": 3, "items": {"type": ["number", "string"], "minimum": 0}})",
            .fallback = "0",
            .read_value = [&values, &reading](const YamlNode& node) {
              const bool is_list = node.kind == YamlNode::Kind::list;
              const int n = is_list ? size_of(read_components(node)) : 3;
              for (int k = 0; k < n; ++k)
                values[k] = read_number(is_list ? node.children[k] : node, not_negative);
              reading.vectors.push_back({node.origin(), true, n == 3});
            }};
  }

  Form axes_form(Reading& reading) {
    return {.kind = "two vectors",
            .schema = R"({"type": "array", "minItems": 2, "maxItems": 2, "items": {"type": "array",
                          "minItems": 2, "maxItems": 3, "items": {"type": ["number", "string"]}}})",
            .read_value = [this, &reading](const YamlNode& node) {
              if (node.kind != YamlNode::Kind::list || node.children.size() != 2 ||
                  node.children[0].kind != YamlNode::Kind::list)
                throw node.error("expected two directions, such as [[1, 1, 0], [-1, 1, 0]]");
              for (int k = 0; k < 2; ++k) {
                vector(axes_[k], reading).read(node.children[k]);
                axes_[k] = axes_[k] / norm(axes_[k]);
              }
              const Vec3 third = cross(axes_[0], axes_[1]);
              if (!(norm(third) > 1e-6))
                throw node.error("the two directions need a length, and must not be parallel");
              axes_[2] = third / norm(third);
              axes_[1] = cross(axes_[2], axes_[0]);
            }};
  }

  // sum_k values_k e_k e_k^T, with the axes turned by an angle.
  Mat3 tensor(const Vec3& values, const Vec3& angle, int dimension) const {
    Mat3 sum{};
    for (int k = 0; k < dimension; ++k) {
      const Vec3 axis = turn_about({}, angle)(axes_[k]);
      for (int i = 0; i < 3; ++i) sum[i] += values[k] * axis[i] * axis;
    }
    return sum;
  }

  Vec3 darcy_;
  Vec3 forchheimer_;
  Mat3 axes_ = identity_matrix;
};

template AnyPlugin offer<PorousMedium>();

}  // namespace thalweg
