// The C++ API. It is header-only and needs no SUNDIALS. docs/cpp-api.md is its reference.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <obrechkoff/detail/binding/function_problem.hpp>
#include <obrechkoff/detail/driver/driver.hpp>
#include <obrechkoff/detail/saving/saved_state.hpp>
#include <obrechkoff/error.hpp>
#include <obrechkoff/math.hpp>
#include <obrechkoff/options.hpp>
#include <obrechkoff/variations.hpp>
#include <ostream>
#include <span>
#include <type_traits>
#include <vector>

namespace obrechkoff {

// Integrates y'' = f(t, y), or with collocation y'' = f(t, y, y'). State is a std::array or a std::vector.
//
// f(t, y, ypp) or f(t, y, yp, ypp) gets spans. If it is generic in its scalar, it is also called on Taylor
// series and on SIMD lanes, which is much faster. Misuse and failed integrations throw Error; an exception
// from a callback passes through. In both cases the integrator keeps its last good state.
template <class State>
class Integrator {
 public:
  using Real = typename State::value_type;

  template <class F>
  Integrator(F f, const Real& t0, const State& y0, const State& yp0, const Options<Real>& options = {})
      : position_(y0), velocity_(yp0) {
    static_assert(!std::is_integral_v<Real>, "the state must hold real numbers: write 1.0, not 1");
    static_assert(detail::Force<F, Real>,
                  "f must be callable as f(t, y, ypp) or f(t, y, yp, ypp), with spans");
    detail::require(!y0.empty(), "y0 is empty");
    detail::require(options.method == Method::collocation || detail::UndampedForce<F, Real>,
                    "the two-step method cannot take a force that depends on y'; use Method::collocation");
    constexpr std::size_t extent = decltype(std::span(y0))::extent;
    parts_ = std::make_unique<Parts>(
        std::make_unique<detail::FunctionProblem<F, Real, extent>>(std::move(f), y0.size()), options.method);
    configure(options);
    restart(t0, y0, yp0, false);
  }

  // Integrates to tout, or to a stop time or root on the way.
  Status evolve(const Real& tout) { return advance(tout, false); }

  // Takes one step. tout only gives the direction of the first.
  Status step(const Real& tout) { return advance(tout, true); }

  // Where the last call ended.
  [[nodiscard]] const Real& time() const { return parts_->driver.result().t; }
  [[nodiscard]] const State& position() const { return position_; }
  [[nodiscard]] const State& velocity() const { return velocity_; }

  // Anywhere within the last step.
  State position_at(const Real& t) { return to_state(parts_->driver.sample(t).y); }
  State velocity_at(const Real& t) { return to_state(parts_->driver.sample(t).v); }
  State acceleration_at(const Real& t) {
    typename Space::Vector acceleration = space().vector();
    parts_->driver.acceleration(t, acceleration);
    return to_state(acceleration);
  }

  // Both clear the stop time. `reset` keeps the statistics and the step size; `reinit` starts afresh.
  void reset(const Real& t, const State& y, const State& yp) { restart(t, y, yp, true); }
  void reinit(const Real& t, const State& y, const State& yp) { restart(t, y, yp, false); }

  // f is not called beyond t, and may jump there. The stop time is cleared once it is reached.
  void set_stop_time(const Real& t) { parts_->driver.set_stop_time(t); }
  void clear_stop_time() { parts_->driver.clear_stop_time(); }

  // g(t, y, yp, gout) fills `count` values. A direction of 1 or -1 reports only rising or falling crossings.
  void set_roots(std::size_t count, detail::RootFunction<Real> g, const std::vector<int>& directions = {}) {
    detail::require(count == 0 || g != nullptr, "the root function g is empty");
    if (!directions.empty()) detail::RootFinder<Real>(count, {}).set_directions(directions);
    parts_->problem->roots = std::move(g);
    parts_->driver.set_roots(count);
    if (!directions.empty()) parts_->driver.roots()->set_directions(directions);
  }

  // After Status::root: for each function 1 if it rose through zero, -1 if it fell, else 0.
  [[nodiscard]] std::vector<int> roots_found() const {
    const auto* roots = parts_->driver.roots();
    return roots != nullptr ? roots->found() : std::vector<int>();
  }

  // Write and read the state in binary; see docs/saving.md. `load` needs an integrator that was set up in the
  // same way, and leaves it as it was if it throws.
  void save(std::ostream& out) const {
    detail::SavedState(parts_->driver).write([&](detail::Bytes bytes) {
      out.write(detail::text_of(bytes).data(), static_cast<std::streamsize>(bytes.size()));
    });
    detail::require(!out.flush().fail(), "the state could not be written to the stream");
  }

  void load(std::istream& in) {
    const bool usable = !in.fail();
    const std::vector<std::byte> bytes = detail::state_envelope.read(in);
    detail::require(usable && !in.bad(), "the stream of the saved state cannot be read");
    detail::SavedState state(parts_->driver);
    state.open(bytes);
    state.restore();
    publish();
  }

  // These take effect with the next step.
  void set_step(const Real& h) { parts_->settings.set_fixed_step(h); }
  void set_max_step(const Real& h) { parts_->settings.set_step_limits(parts_->settings.min_step, h); }
  void set_frequency(const Real& omega, int harmonics = 1) {
    parts_->settings.set_frequency(omega, harmonics);
  }
  void set_squared_frequencies(const std::vector<Real>& squares) {
    parts_->settings.set_squared_frequencies(squares);
  }
  void set_tolerances(const Real& rtol, const Real& atol) {
    parts_->settings.set_tolerances(rtol, atol);
    parts_->driver.context.weights.component_atol.reset();
  }

  [[nodiscard]] const Statistics& statistics() const { return parts_->driver.context.statistics; }
  [[nodiscard]] Real last_step() const { return parts_->driver.last_step(); }

  // The first fitted squared frequency, given or estimated; 0 with the classical weights.
  [[nodiscard]] Real squared_frequency() const { return parts_->driver.context.fit.squared_frequency(); }

 private:
  using Space = detail::ContiguousSpace<Real>;

  // They refer to each other, so they stay in place when the integrator moves.
  struct Parts {
    Parts(std::unique_ptr<detail::SpanProblem<Real>> system, Method method)
        : problem(std::move(system)),
          settings(method),
          driver(problem->space, *problem, solver, settings, detail::make_nonstiff_stepper<Space>) {}

    std::unique_ptr<detail::SpanProblem<Real>> problem;
    detail::Settings<Real> settings;
    detail::EquationSolver<Space> solver;
    detail::Driver<Space> driver;
  };

  Space& space() { return parts_->problem->space; }

  void configure(const Options<Real>& options) {
    detail::Settings<Real>& settings = parts_->settings;
    settings.set_tolerances(options.rtol, options.atol);
    settings.set_velocity_tolerance(options.velocity_atol);
    settings.set_nonlinear_tolerance(options.nonlinear_tolerance);
    settings.set_fixed_step(options.step);
    settings.set_initial_step(options.initial_step);
    settings.set_step_limits(options.min_step, options.max_step);
    settings.max_steps = options.max_steps;
    parts_->problem->on_warning = options.on_warning;
    settings.set_order(options.order);
    configure_fit(options);
    if (options.component_atol.empty()) return;
    require_size(options.component_atol.size(), "component_atol");
    for (const Real& atol : options.component_atol) detail::require_not_negative(atol, "component_atol");
    const auto& atol = parts_->driver.context.weights.component_atol.emplace(space().vector());
    std::copy(options.component_atol.begin(), options.component_atol.end(), atol.data());
  }

  void configure_fit(const Options<Real>& options) {
    const bool given = options.frequency != 0;
    const bool listed = !options.squared_frequencies.empty();
    detail::require(given + listed + options.auto_frequency <= 1,
                    "give only one of frequency, squared_frequencies and auto_frequency");
    detail::require(options.harmonics <= 0 || given || options.auto_frequency,
                    "harmonics needs a frequency or auto_frequency");
    const int harmonics = options.harmonics == -1 ? 1 : options.harmonics;
    if (listed) {
      parts_->settings.set_squared_frequencies(options.squared_frequencies);
    } else if (options.auto_frequency) {
      parts_->settings.set_auto_frequency(harmonics);
    } else {
      parts_->settings.set_frequency(options.frequency, harmonics);
    }
  }

  void require_size(std::size_t size, const char* name) {
    detail::require(size == space().size(), name, " has ", size, " components, but the problem has ",
                    space().size());
  }

  void restart(const Real& t, const State& y, const State& yp, bool continued) {
    require_size(y.size(), "y0");
    require_size(yp.size(), "yp0");
    parts_->driver.reset(t, continued, [&](auto& position, auto& velocity) {
      std::copy(y.begin(), y.end(), position.data());
      std::copy(yp.begin(), yp.end(), velocity.data());
    });
    publish();
  }

  Status advance(const Real& tout, bool one_step) {
    try {
      // A copy, as tout may be our own time().
      const Status status = parts_->driver.evolve(Real(tout), one_step);
      publish();
      return status;
    } catch (...) {
      publish();
      throw;
    }
  }

  void publish() {
    const auto& result = parts_->driver.result();
    std::copy_n(result.y.data(), position_.size(), position_.begin());
    std::copy_n(result.v.data(), velocity_.size(), velocity_.begin());
  }

  State to_state(const typename Space::Vector& vector) const {
    State state = position_;
    std::copy_n(vector.data(), state.size(), state.begin());
    return state;
  }

  State position_;
  State velocity_;
  std::unique_ptr<Parts> parts_;
};

// The engine is the same for every f, and comes compiled with the library. A project that uses the headers
// alone can compile it once: define OBRECHKOFF_EXTERN_ENGINE everywhere, and write OBRECHKOFF_DEFINE_ENGINE;
// in one file. NOLINTBEGIN(bugprone-macro-parentheses)
#define OBRECHKOFF_ENGINE_INSTANCES(prefix)                                                                 \
  prefix template class obrechkoff::detail::Driver<obrechkoff::detail::ContiguousSpace<double>>;            \
  prefix template std::unique_ptr<obrechkoff::detail::Stepper<obrechkoff::detail::ContiguousSpace<double>>> \
  obrechkoff::detail::make_nonstiff_stepper(                                                                \
      obrechkoff::detail::Context<obrechkoff::detail::ContiguousSpace<double>>&)
// NOLINTEND(bugprone-macro-parentheses)
#define OBRECHKOFF_DEFINE_ENGINE OBRECHKOFF_ENGINE_INSTANCES()

}  // namespace obrechkoff

// The library's copy only fits the standard containers that it was compiled with.
#if defined(OBRECHKOFF_EXTERN_ENGINE) || \
    (defined(OBRECHKOFF_LINKED_ENGINE) && _GLIBCXX_USE_CXX11_ABI && !defined(_GLIBCXX_DEBUG))
OBRECHKOFF_ENGINE_INSTANCES(extern);
#endif
