#include <numbers>

#include "solver/case/values.hpp"

namespace thalweg {
namespace {

Form axis_form(Vec3& axis, Reading& reading) {
  Form form = vector(axis, reading);
  form.fallback = "[0, 0, 1]";
  return std::move(form).then([&axis, &reading](const YamlNode& node) {
    if (!std::isnormal(norm(axis)))
      throw node.error("the axis needs a length; in 2D use [0, 0, 1]");
    reading.vectors.back().fits_2d = axis[0] == 0 && axis[1] == 0;
    reading.vectors.back().fits_axisymmetric = true;
  });
}

}  // namespace

Form rotation_form(Rotation& rotation, Reading& reading) {
  struct Given {
    std::optional<double> rad_per_s;
    std::optional<double> rpm;
  };
  const auto given = std::make_shared<Given>();
  return map_of({
                    {"origin", vector(rotation.origin, reading),
                     "A point on the axis; by default the origin."},
                    {"axis", axis_form(rotation.axis, reading),
                     "By the right-hand rule. On an axisymmetric mesh it is x."},
                    {"rad_per_s", maybe(given->rad_per_s, number, any_value), "Angular speed."},
                    {"rpm", maybe(given->rpm, number, any_value), "Turns per minute."},
                })
      .one_of({"rad_per_s", "rpm"})
      .then([&rotation, &reading, given](const YamlNode& node) {
        if (reading.is_axisymmetric && node.find("axis") == nullptr) rotation.axis = {1, 0, 0};
        if (reading.is_axisymmetric &&
            (rotation.axis[1] != 0 || rotation.axis[2] != 0 || rotation.origin[1] != 0))
          throw node.error(
              "on an axisymmetric mesh all turns about the x axis; remove 'axis' and 'origin'");
        const double speed =
            given->rad_per_s.value_or(given->rpm.value_or(0) * std::numbers::pi / 30);
        rotation.axis = rotation.axis / norm(rotation.axis);
        rotation.angular_velocity = speed * rotation.axis;
      });
}

}  // namespace thalweg
