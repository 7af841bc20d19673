// The options of a run, each checked as it is set.
#pragma once

#include <cmath>
#include <cstdint>
#include <obrechkoff/detail/weights/tableau.hpp>
#include <obrechkoff/error.hpp>
#include <obrechkoff/options.hpp>
#include <span>

namespace obrechkoff::detail {

template <class Real>
void require_finite(const Real& x, const char* name) {
  require(is_finite(x), name, " must be finite, but is ", x);
}

template <class Real>
void require_not_negative(const Real& x, const char* name) {
  require(is_finite(x) && x >= 0, name, " must be finite and not negative, but is ", x);
}

template <class Real>
struct Settings {
  explicit Settings(Method chosen) : method(chosen) {}

  Method method;
  Real rtol = Options<Real>().rtol;
  Real atol = Options<Real>().atol;
  Real velocity_atol = 0;
  double nonlinear_tolerance = 0;
  Real fixed_step = 0;
  Real initial_step = 0;
  Real min_step = 0;
  Real max_step = 0;
  std::int64_t max_steps = 0;
  FittedNodes<Real> squared_frequencies;
  int auto_harmonics = 0;

  [[nodiscard]] bool adaptive() const { return fixed_step == 0; }

  void set_tolerances(const Real& relative, const Real& absolute) {
    require_not_negative(relative, "rtol");
    require_not_negative(absolute, "atol");
    require(relative > 0 || absolute > 0, "rtol and atol must not both be zero");
    rtol = relative;
    atol = absolute;
  }

  void set_velocity_tolerance(const Real& tolerance) {
    require_not_negative(tolerance, "the velocity tolerance");
    velocity_atol = tolerance;
  }

  void set_nonlinear_tolerance(const Real& tolerance) {
    require(tolerance >= 0 && tolerance < 1, "the nonlinear tolerance must lie in [0, 1), but is ",
            tolerance);
    nonlinear_tolerance = static_cast<double>(tolerance);
  }

  void set_fixed_step(const Real& h) {
    require_finite(h, "the fixed step");
    fixed_step = magnitude(h);
  }

  void set_initial_step(const Real& h) {
    require_finite(h, "the initial step");
    initial_step = magnitude(h);
  }

  void set_step_limits(const Real& shortest, const Real& longest) {
    require_not_negative(shortest, "the minimum step");
    require_not_negative(longest, "the maximum step");
    require(longest == 0 || shortest <= longest, "the minimum step ", shortest, " exceeds the maximum step ",
            longest);
    min_step = shortest;
    max_step = longest;
  }

  void set_squared_frequencies(std::span<const Real> squares) {
    require_fit_size(static_cast<std::int64_t>(squares.size()), "the number of squared frequencies");
    FittedNodes<Real> fit;
    for (const Real& square : squares) {
      require_finite(square, "a squared frequency");
      fit.squared[fit.count++] = square;
    }
    squared_frequencies = fit;
    auto_harmonics = 0;
  }

  void set_frequency(const Real& omega, int harmonics) {
    require_not_negative(omega, "the frequency");
    require_fit_size(harmonics, "harmonics");
    std::array<Real, most_frequencies> squares{};
    for (int k = 1; k <= harmonics; ++k) squares[k - 1] = k * k * omega * omega;
    set_squared_frequencies(std::span(squares).first(omega == 0 ? 0 : static_cast<std::size_t>(harmonics)));
  }

  void set_auto_frequency(int harmonics) {
    require_fit_size(harmonics, "harmonics");
    squared_frequencies = {};
    auto_harmonics = harmonics;
  }

  void require_fit_size(std::int64_t count, const char* name) const {
    const bool two_step = method == Method::two_step;
    const auto most = static_cast<std::int64_t>(two_step ? most_frequencies : most_collocation_frequencies);
    require(count >= 0 && count <= most, name, " must be from 0 to ", most,
            two_step ? " with the two-step method" : " with collocation", ", but is ", count);
  }
};

}  // namespace obrechkoff::detail
