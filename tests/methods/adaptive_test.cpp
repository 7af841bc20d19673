#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <functional>
#include <sstream>
#include <stdexcept>

#include "methods/problems.hpp"

namespace obrechkoff::test {
namespace {

class Adaptive : public BothMethods {
 protected:
  static Options<double> tolerance(double tol) {
    return {.method = GetParam(), .rtol = tol, .atol = tol, .on_warning = unexpected};
  }
};
INSTANTIATE_TEST_SUITE_P(Methods, Adaptive, testing::Values(Method::two_step, Method::collocation),
                         method_name);

struct PlanarBodies {
  Vector masses;

  void operator()(auto /*t*/, auto y, auto ypp) const {
    for (std::size_t i = 0; i < masses.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const std::array d{y[2 * j] - y[2 * i], y[2 * j + 1] - y[2 * i + 1]};
        const auto square = d[0] * d[0] + d[1] * d[1];
        const auto pull = 1 / (square * sqrt(square));
        for (std::size_t k = 0; k < 2; ++k) {
          ypp[2 * i + k] += masses[j] * pull * d[k];
          ypp[2 * j + k] -= masses[i] * pull * d[k];
        }
      }
    }
  }
};

// Hairer, Lubich and Wanner, Geometric Numerical Integration, XIII.2.1: three slow and three fast
// coordinates.
struct FermiPastaUlam {
  void operator()(auto /*t*/, auto y, auto ypp) const {
    for (std::size_t i = 0; i <= 3; ++i) {
      auto stretch = i < 3 ? y[i] - y[3 + i] : 0 * y[0];
      if (i > 0) stretch -= y[i - 1] + y[2 + i];
      const auto tension = stretch * stretch * stretch;
      if (i < 3) {
        ypp[i] -= tension;
        ypp[3 + i] += tension - 2500 * y[3 + i];
      }
      if (i > 0) {
        ypp[i - 1] += tension;
        ypp[2 + i] += tension;
      }
    }
  }
};

struct Case {
  std::string name;
  std::function<Solver(const Options<double>&)> solver;
  double end;
  Vector position;
  double floor;   // Rounding errors, or the accuracy of the reference.
  int turns = 1;  // The position recurs this often. At any one return, errors may happen to cancel.
};

// The reference is Fehlberg's method of order 8 in long double.
template <class Force>
Case with_reference(const std::string& name, const Force& force, const Vector& y0, const Vector& v0,
                    double end, int steps) {
  using Wide = std::vector<long double>;
  const std::size_t n = y0.size();
  Wide state(y0.begin(), y0.end());
  state.insert(state.end(), v0.begin(), v0.end());
  const auto system = [&](const Wide& w, Wide& slope, long double t) {
    std::fill(std::copy(w.begin() + n, w.end(), slope.begin()), slope.end(), 0);
    force(t, std::span(w).first(n), std::span(slope).last(n));
  };
  boost::numeric::odeint::runge_kutta_fehlberg78<Wide, long double> stepper;
  for (int step = 0; step < steps; ++step)
    stepper.do_step(system, state, 0, static_cast<long double>(end) / steps);
  return {name, [=](const Options<double>& options) { return Solver(force, 0.0, y0, v0, options); }, end,
          Vector(state.begin(), state.begin() + n), 3e-13};
}

// Problem PLEI of the Test Set for IVP Solvers, with its published end state.
Case pleiades() {
  const auto solver = [](const Options<double>& options) {
    return Solver(PlanarBodies{{1, 2, 3, 4, 5, 6, 7}}, 0.0, {3, 3, 3, -3, -1, 2, -3, 0, 2, 0, -2, -4, 2, 4},
                  {0, 0, 0, 0, 0, 0, 0, -1.25, 0, 1, 1.75, 0, -1.5, 0}, options);
  };
  return {"Pleiades",
          solver,
          3,
          {0.3706139143970502, -3.943437585517392, 3.237284092057233, -3.27138097397255, -3.222559032418324,
           5.225081843456543, 0.659709145577531, -2.59061243497747, 0.3425581707156584, 1.198213693392275,
           1.562172101400631, -0.2429682344935824, -0.7003092922212495, 1.09144924042898},
          1e-11};
}

std::vector<Case> cases() {
  std::vector<Case> all{pleiades()};
  all.push_back(
      {"Duffing",
       [](const Options<double>& options) { return Solver(Duffing(), 0.0, {Duffing::start}, {0}, options); },
       Duffing::end,
       {Duffing::end_position},
       1e-13});
  for (const double e : {0.05, 0.6, 0.9}) {
    all.push_back(
        {"Kepler " + std::to_string(e), std::bind_front(Kepler::solver, e), 20 * pi, {1 - e, 0}, 1e-12, 10});
  }
  // The start and period of the figure-eight orbit are those of Li and Liao's orbit I.A.1.
  const double u = 0.3471168881;
  const double w = 0.5327249454;
  all.push_back(with_reference("figure eight", PlanarBodies{{1, 1, 1}}, {-1, 0, 1, 0, 0, 0},
                               {u, w, u, w, -2 * u, -2 * w}, 6.3259139829, 1500));
  all.push_back(with_reference("Fermi-Pasta-Ulam", FermiPastaUlam(), {1, 0, 0, 0.02, 0, 0},
                               {1, 0, 0, 1, 0, 0}, 5, 8000));
  return all;
}

TEST_P(Adaptive, ErrorFallsWithTheToleranceAndFewStepsAreRejected) {
  for (const Case& problem : cases()) {
    double previous = 1e-2;
    for (int digits = 7; digits <= 13; ++digits) {
      SCOPED_TRACE(problem.name + " at 1e-" + std::to_string(digits));
      Solver solver = problem.solver(tolerance(std::pow(10.0, -digits)));
      double error = 0;
      for (int turn = 1; turn <= problem.turns; ++turn) {
        solver.evolve(problem.end * turn / problem.turns);
        error = std::max(error, distance(solver.position(), problem.position));
      }
      const Statistics& counts = solver.statistics();

      if (digits >= 8) {
        EXPECT_LT(counts.error_test_failures + counts.convergence_failures, 0.15 * counts.steps);
      }
      if (GetParam() == Method::two_step) {
        EXPECT_LT(counts.collocation_steps, 0.1 * counts.steps);
      }
      if (digits % 2 == 0) continue;
      EXPECT_LT(error, std::max(previous, problem.floor));
      previous = error;
    }
    EXPECT_LT(previous, 1e-9) << problem.name;
  }
}

TEST_P(Adaptive, LooseTolerancesKeepAnOrbit) {
  for (const double e : {0.05, 0.6, 0.9}) {
    for (const double tol : {1e-3, 1e-4, 1e-5, 1e-6}) {
      Solver solver = Kepler::solver(e, tolerance(tol));
      solver.evolve(20 * pi);
      EXPECT_LT(Kepler::energy_error(solver), 1e-3) << e << " " << tol;
    }
  }
}

TEST_P(Adaptive, PleiadesReachThePublishedState) {
  const Case problem = pleiades();
  Options<double> options = tolerance(GetParam() == Method::collocation ? 1e-12 : 1e-13);
  options.order = 12;  // In lanes, the default spends more points to save sweeps.
  Solver solver = problem.solver(options);
  solver.evolve(3);
  EXPECT_LT(distance(solver.position(), problem.position), 1e-10);
  if (GetParam() == Method::collocation) {
    EXPECT_LE(solver.statistics().rhs_evaluations, 4500);
  }
}

TEST_P(Adaptive, TheTightestSettingKeepsKeplerToElevenDigits) {
  // Changes of step cost the two-step method its symmetry, so its best is a fixed step.
  const double step = GetParam() == Method::two_step ? pi / 24 : 0;
  Solver solver = Kepler::solver(
      0.05, {.method = GetParam(), .rtol = 3e-16, .atol = 0, .step = step, .on_warning = unexpected});
  solver.evolve(200 * pi);
  EXPECT_LT(distance(solver.position(), {0.95, 0}), 1e-11);
}

TEST_P(Adaptive, ANearlyRadialOrbitCompletesAHundredTurns) {
  Solver solver = Kepler::solver(0.9999, tolerance(1e-12));
  solver.evolve(199 * pi);
  // At pericentre the energy is a difference of terms of 2e4, and each passage may cost ten tolerances of
  // them.
  EXPECT_LT(Kepler::energy_error(solver), 100 * 10 * 2e4 * 1e-12);
  EXPECT_LT(distance(solver.position(), {-1.9999, 0}), 2e-4);
}

void expect_good_output(Solver solver, double end, double tol,
                        const std::function<std::pair<Vector, Vector>(double)>& exact) {
  std::array<double, 2> at_ends{tol, tol};
  std::array<double, 2> between{};
  const auto note = [&](std::array<double, 2>& worst, double t) {
    worst[0] = std::max(worst[0], distance(solver.position_at(t), exact(t).first));
    worst[1] = std::max(worst[1], distance(solver.velocity_at(t), exact(t).second));
  };
  while (solver.time() < end) {
    solver.step(end);
    note(at_ends, solver.time());
    for (int k = 1; k <= 20; ++k) note(between, solver.time() - solver.last_step() * k / 21);
  }
  EXPECT_LE(between[0], 10 * at_ends[0]) << tol;
  EXPECT_LE(between[1], 10 * at_ends[1]) << tol;
  EXPECT_LT(at_ends[0], 1e5 * tol);
}

TEST_P(Adaptive, OutputIsAsGoodAsTheSteps) {
  for (const double tol : {1e-7, 1e-10, 1e-13}) {
    for (const double e : {0.05, 0.9}) {
      expect_good_output(Kepler::solver(e, tolerance(tol)), 5 * pi, tol, std::bind_front(Kepler::exact, e));
    }
    // With the exact fit the two-step method sees no error at all, and its steps span more than a period.
    for (const Oscillator& force : {Oscillator{.drive = -1, .rate = 1}, Oscillator{1}}) {
      Options<double> fitted = tolerance(tol);
      fitted.frequency = 1;
      expect_good_output(Solver(force, 0.0, {1}, {0}, fitted), 200, tol, [](double t) {
        return std::pair{Vector{std::cos(t)}, Vector{-std::sin(t)}};
      });
    }
  }
}

// J is zero at the start, and so is the force.
TEST_P(Adaptive, AHardeningSpringStartsFromRest) {
  const Oscillator force{.cubic = 1, .drive = 1, .rate = 1};
  const auto driven = [=](auto t, auto y, auto ypp) { force(t - pi / 2, y, ypp); };
  const auto autonomous = [](auto, auto y, auto ypp) {
    ypp[0] = y[1] - y[0] * y[0] * y[0];
    ypp[1] = -y[1];
  };
  const double exact = with_reference("", autonomous, {0, 0}, {0, 1}, 10, 2000).position[0];
  for (const double first : {0.0, 1e-4, 1e-3, 1e-2, 0.1}) {
    Options<double> options = tolerance(1e-12);
    options.initial_step = first;
    Solver solver(driven, 0.0, {0}, {0}, options);
    solver.evolve(10);
    EXPECT_NEAR(solver.position()[0], exact, 1e-10) << first;
  }
}

TEST_P(Adaptive, AForceThatSetsInLateIsFollowed) {
  for (const double start : {1e4, 1e5}) {
    const auto force = [=](auto t, auto y, auto ypp) {
      ypp[0] = -y[0];
      if (t > start) ypp[0] += 3 * sin(2 * (t - start));
    };
    Solver solver(force, 0.0, {0}, {0}, {.method = GetParam(), .max_steps = 10000, .on_warning = unexpected});
    solver.evolve(start + 10);
    EXPECT_NEAR(solver.position()[0], 2 * std::sin(10.0) - std::sin(20.0), 1e-7) << start;
  }
}

TEST(Collocation, OutputGoesOnAfterTheMotionHasDiedAway) {
  const auto damped = [](auto, auto y, auto yp, auto ypp) { ypp[0] = -1.01 * y[0] - 0.2 * yp[0]; };
  Solver solver(damped, 0.0, {1}, {-0.1}, {.method = Method::collocation, .on_warning = ignore});
  for (int k = 1; k <= 6000; ++k) {
    solver.evolve(0.1 * k);
    ASSERT_NEAR(solver.position()[0], std::exp(-0.01 * k) * std::cos(0.1 * k), 1e-9) << k;
  }
}

TEST_P(Adaptive, RootsTooDenseForTheStepAreReported) {
  std::string warnings;
  Solver fall(Oscillator{.drive = 1}, 0.0, {0}, {0},
              {.method = GetParam(), .on_warning = [&](const std::string& text) { warnings += text; }});
  fall.set_roots(1, [](double t, auto, auto, auto g) { g[0] = std::cos(pi * t); });
  while (fall.evolve(20000) == Status::root && warnings.empty()) {
  }
  EXPECT_NE(warnings.find("roots may be missed"), std::string::npos);
}

TEST_P(Adaptive, AWarningThatIsThrownLeavesAGoodState) {
  constexpr double epoch = 1e8;
  Options<double> options = tolerance(1e-12);
  options.on_warning = [](const std::string& text) { throw std::range_error(text); };
  // The drive makes y = cos 2t.
  const auto late = [](double t, std::span<const double> y, std::span<double> ypp) {
    ypp[0] = -y[0] - 3 * std::cos(2 * (t - epoch));
  };
  Solver solver(late, epoch, {1}, {0}, options);
  ASSERT_THROW(solver.evolve(epoch + 5), std::range_error);
  EXPECT_NEAR(solver.position()[0], std::cos(2 * (solver.time() - epoch)), 1e-6);
  solver.evolve(epoch + 5);
  EXPECT_NEAR(solver.position()[0], std::cos(10.0), 1e-6);
}

TEST_P(Adaptive, AResetThatIsRefusedChangesNoBit) {
  Solver solver = Kepler::solver(0.6, tolerance(1e-9));
  solver.evolve(3);
  std::ostringstream before, after;
  solver.save(before);
  EXPECT_THROW(solver.reset(0, {NAN, 0}, {0, 1}), Error);
  solver.save(after);
  EXPECT_TRUE(before.str() == after.str());
}

TEST(TwoStep, AFaintFastModeKeepsTheStepStableAndIsReported) {
  const auto two_scales = [](auto, auto y, auto ypp) {
    ypp[0] = -y[0];
    ypp[1] = -1e4 * y[1];
  };
  std::string warnings;
  Solver solver(two_scales, 0.0, {1, 1e-14}, {0, 0},
                {.on_warning = [&](const std::string& text) { warnings += text; }});
  solver.evolve(20);
  EXPECT_LE(100 * solver.last_step(), 3.12);
  EXPECT_NEAR(solver.position()[0], std::cos(20.0), 1e-9);
  EXPECT_LT(std::abs(solver.position()[1]), 1e-11);
  EXPECT_NE(warnings.find("collocation"), std::string::npos) << warnings;
}

}  // namespace
}  // namespace obrechkoff::test
