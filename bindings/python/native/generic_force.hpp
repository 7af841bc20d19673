// A force of the C++ API, which runs on SIMD lanes and Taylor series as it does there.
#pragma once

#include <algorithm>
#include <obrechkoff/detail/binding/function_problem.hpp>
#include <utility>

#include "force.hpp"

namespace obrechkoff::python {

template <class F>
class GenericForce : public Force {
 public:
  GenericForce(F f, std::size_t components) : Force(components, false), problem_(std::move(f), components) {
    for (Space::Vector& level : levels_) level = problem_.space.vector();
    if (!problem_.space.interleaved()) return;
    problem_.space.provide(positions_, Points::most);
    problem_.space.provide(forces_, Points::most);
  }

  int evaluate(const Points& points) override {
    if (points.count > 1 && problem_.space.interleaved()) {
      evaluate_on_lanes(points);
      return 0;
    }
    for (std::size_t i = 0; i < points.count; ++i) {
      std::copy_n(points.y[i], size, levels_[0].data());
      problem_.force(points.t[i], levels_[0], levels_[0], levels_[2]);
      std::copy_n(levels_[2].data(), size, points.ypp[i]);
    }
    return 0;
  }

  [[nodiscard]] bool has_derivatives() const override { return true; }

  bool derivatives(double t, const Levels& levels) override {
    for (std::size_t k = 0; k < 2; ++k) std::copy_n(levels[k], size, levels_[k].data());
    problem_.derivatives(t, 1.0, levels_);
    for (std::size_t k = 2; k < levels.size(); ++k) std::copy_n(levels_[k].data(), size, levels[k]);
    return true;
  }

 private:
  using Space = detail::ContiguousSpace<double>;

  // Spare lanes repeat the last point.
  void evaluate_on_lanes(const Points& points) {
    detail::Column<double> times;
    for (std::size_t lane = 0; lane < Points::most; ++lane) {
      const std::size_t point = std::min(lane, points.count - 1);
      times.at[lane] = points.t[point];
      for (std::size_t i = 0; i < size; ++i) positions_.lanes[i].at[lane] = points.y[point][i];
    }
    problem_.stage_forces(points.count, times, positions_, positions_, forces_);
    for (std::size_t point = 0; point < points.count; ++point) {
      for (std::size_t i = 0; i < size; ++i) points.ypp[point][i] = forces_.lanes[i][point];
    }
  }

  detail::FunctionProblem<F, double, std::dynamic_extent> problem_;
  std::array<Space::Vector, 8> levels_;
  Space::Stages positions_;
  Space::Stages forces_;
};

}  // namespace obrechkoff::python
