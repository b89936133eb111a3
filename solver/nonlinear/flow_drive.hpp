// Finds the problem's Controls: the force that holds the mass flow through a periodic pair, the
// pressure that holds an outlet's, and the rise that puts a fan on its curve. Each is one more
// unknown, which borders the system of any method.
//
// A change in an outlet's or a fan's pressure comes with the harmonic field that meets it, so that
// the method only has to answer to a smooth force.
#pragma once

#include "solver/models/problem.hpp"
#include "solver/nonlinear/flow_method.hpp"

namespace thalweg {

// Its operations are collective.
template <int D>
class FlowDrive {
 public:
  // Null if the case has no controls.
  static std::unique_ptr<FlowDrive> create(Problem<D>& problem);
  explicit FlowDrive(Problem<D>& problem);

  std::size_t n_unknowns() const { return controls_.size(); }
  // One for each kind of control.
  void append_residuals(std::vector<NamedValue>& residuals) const;

  // Finds how the method's step answers to each control.
  void prepare(FlowMethod<D>& method);
  // Adds to a step what makes it meet their conditions, and finds their own steps.
  void complete(std::span<FloatLanes4> step, std::span<float> own_steps) const;
  void save() { saved_ = problem_.controls; }
  void move(std::span<const float> own_steps);

 private:
  struct Face {
    Index face;
    double share;  // Of its flux, with the sign of the flow that counts.
  };
  struct Control {
    const char* residual_name;
    std::string name;
    const Boundary& entry;
    double area;
    std::vector<Face> faces;
    const FanSite* fan = nullptr;
    Vec4 unit_force{};       // Of a periodic pair; else these two:
    Array<float> potential;  // The harmonic pressure,
    Array<Balance<D>> push;  // and the residual that it leaves.
    Array<FloatLanes4> response;
    std::vector<double> response_flows;  // Through each control's faces.
  };

  void add_outlets();
  void find_potential(Control& control);
  std::vector<double> present_flows() const;
  std::vector<double> flows_of(std::span<const FloatLanes4> step) const;
  // How far a control is from its condition at that flow and after that step, on a scale of one.
  double misfit(const Control& control, double flow, double step) const;
  std::vector<double> solve(const std::vector<double>& flows) const;

  Problem<D>& problem_;
  std::vector<Control> controls_;
  Controls saved_;
};

// The uniform velocity that carries a periodic pair's mass flow, or zero. Collective.
template <int D>
Vec4 driven_velocity(const Problem<D>& problem);

}  // namespace thalweg
