// The options of a run, each checked as it is set.
#pragma once

#include <cmath>
#include <cstdint>
#include <obrechkoff/detail/weights/node_polynomial.hpp>
#include <obrechkoff/error.hpp>
#include <obrechkoff/options.hpp>
#include <optional>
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
  int max_iterations = 0;  // In an attempt at a step; 0 leaves it to the rate of convergence.
  FittedNodes<Real> squared_frequencies;
  int auto_harmonics = 0;
  int order = 0;
  std::optional<double> spectral_radius;

  [[nodiscard]] bool adaptive() const { return fixed_step == 0; }

  // Of collocation, unless the method chooses otherwise where the user has not.
  [[nodiscard]] Scheme scheme() const { return {stages_of(order), spectral_radius.value_or(1)}; }

  [[nodiscard]] std::size_t fit_size() const {
    return squared_frequencies.count + static_cast<std::size_t>(auto_harmonics);
  }

  void set_order(int wanted) {
    if (method == Method::two_step) {
      require(wanted == 0 || wanted == Scheme().order(), "the two-step method has order 12, not ", wanted,
              "; other orders need collocation");
    } else {
      require(wanted >= 0 && wanted % 4 == 0 && stages_of(wanted) <= most_stages,
              "the order must be 4, 8, 12 or 16, or 0 for the default, but is ", wanted);
      require(fit_size() <= stages_of(wanted) / 2, "collocation of order ", 2 * stages_of(wanted),
              " fits at most ", stages_of(wanted) / 2, " frequencies, but ", fit_size(), " are set");
    }
    order = wanted;
  }

  void set_spectral_radius(double rho) {
    require(rho >= 0 && rho <= 1, "the spectral radius must lie in [0, 1], but is ", rho);
    require(rho == 1 || method == Method::collocation,
            "the two-step method damps nothing; a spectral radius below 1 needs collocation");
    require_agreement(rho, fit_size());
    spectral_radius = rho;
  }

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
    require_agreement(scheme().spectral_radius, squares.size());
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
    require_agreement(scheme().spectral_radius, static_cast<std::size_t>(harmonics));
    squared_frequencies = {};
    auto_harmonics = harmonics;
  }

  void require_fit_size(std::int64_t count, const char* name) const {
    const bool two_step = method == Method::two_step;
    const auto most = static_cast<std::int64_t>(two_step ? most_frequencies : scheme().stages / 2);
    require(count >= 0 && count <= most, name, " must be from 0 to ", most,
            two_step ? " with the two-step method" : " with collocation", order == 0 ? "" : " of this order",
            ", but is ", count);
  }

 private:
  static std::size_t stages_of(int of_order) {
    return of_order == 0 ? Scheme().stages : static_cast<std::size_t>(of_order / 2);
  }

  static void require_agreement(double rho, std::size_t frequencies) {
    require(rho == 1 || frequencies == 0,
            "a spectral radius below 1 cannot be combined with fitted frequencies");
  }
};

}  // namespace obrechkoff::detail
