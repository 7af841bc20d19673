#include <cmath>
#include <numbers>

#include "stiff/structure.hpp"

namespace obrechkoff::test {
namespace {

using Vector = std::vector<double>;
using Values = Structure::Values;
constexpr double pi = std::numbers::pi;

// Unit masses on springs from 1e12 at the wall down to 2 at the free end: frequencies from 1.4 to 1e6.
TEST(Stiff, AChainKeepsItsEnergyWhenSteppedForItsSlowestMode) {
  constexpr std::size_t size = 13;
  const auto spring = [](std::size_t i) { return std::pow(10.0, 12.0 - static_cast<double>(i)); };
  const auto stretch = [](Values y, std::size_t i) { return y[i] - (i > 0 ? y[i - 1] : 0); };
  const auto force = [&](double, Values y, Values, std::span<double> f) {
    for (std::size_t i = 0; i < size; ++i)
      f[i] = (i + 1 < size ? spring(i + 1) * stretch(y, i + 1) : 0) - spring(i) * stretch(y, i);
  };
  const auto energy = [&](const Structure& s) {
    double sum = 0;
    for (std::size_t i = 0; i < size; ++i) sum += s.v[i] * s.v[i] + spring(i) * std::pow(stretch(s.y, i), 2);
    return sum;
  };
  for (const bool linear : {true, false}) {
    // Every mode holds a share of the energy.
    Vector y0(size);
    for (std::size_t i = 0; i < size; ++i) y0[i] = (i > 0 ? y0[i - 1] : 0) + 1 / std::sqrt(spring(i));
    Structure chain(force, y0, Vector(size, 1), 1);
    if (linear) ObrechkoffSetLinear(chain);
    ObrechkoffSetFixedStep(chain, 0.5);
    const double initial = energy(chain);
    for (int part = 1; part <= 10; ++part) {
      chain.evolve(500.0 * part);
      EXPECT_NEAR(energy(chain) / initial, 1, 1e-9) << linear;
    }
    EXPECT_EQ(chain.count(ObrechkoffGetNumSteps), 10000);
    EXPECT_EQ(chain.count(ObrechkoffGetNumLinSolvSetups), 1);
  }
}

// y'' = -(N + 1)^4 T(T y) with T = tridiag(-1, 2, -1), in its five lowest modes.
struct Beam {
  static constexpr std::size_t size = 200;

  void operator()(double /*t*/, Values y, Values /*v*/, std::span<double> f) const {
    const auto difference = [](Values in, std::span<double> out, double factor) {
      for (std::size_t i = 0; i < size; ++i)
        out[i] = factor * (2 * in[i] - (i > 0 ? in[i - 1] : 0) - (i + 1 < size ? in[i + 1] : 0));
    };
    std::array<double, size> curvature{};
    difference(y, curvature, 201.0 * 201.0);
    difference(curvature, f, -201.0 * 201.0);
  }

  static Vector exact(double t, int order = 0) {
    Vector y(size);
    for (int k = 1; k <= 5; ++k) {
      const double omega = std::pow(402 * std::sin(k * pi / 402), 2);
      const double amplitude = std::pow(omega, order) * std::cos(omega * t + order * pi / 2) / (k * k);
      for (std::size_t i = 0; i < size; ++i)
        y[i] += amplitude * std::sin(k * pi * static_cast<double>(i + 1) / 201);
    }
    return y;
  }

  static double error(const Vector& found, double t, int order = 0) {
    const Vector expected = exact(t, order);
    double largest = 0;
    for (std::size_t i = 0; i < size; ++i) largest = std::max(largest, std::abs(found[i] - expected[i]));
    return largest;
  }
};

TEST(Stiff, TheBeamIsSteppedForItsMotionAndNotForItsStiffness) {
  for (const double tol : {1e-6, 1e-8, 1e-10}) {
    Structure beam(Beam(), Beam::exact(0), Vector(Beam::size), 2);
    ObrechkoffSStolerances(beam, tol, tol);
    beam.evolve(2);
    EXPECT_LT(Beam::error(beam.y, 2), tol);
    EXPECT_LE(beam.count(ObrechkoffGetNumSteps), tol == 1e-6 ? 400 : 1200);
    EXPECT_EQ(beam.messages, "");
  }
}

TEST(Stiff, OutputBetweenStepsIsAsGoodAsTheSteps) {
  Structure beam(Beam(), Beam::exact(0), Vector(Beam::size), 2);
  ObrechkoffSStolerances(beam, 1e-8, 1e-8);
  while (beam.time < 0.05) {
    const double before = beam.time;
    beam.evolve(1, OBR_ONE_STEP);
    ASSERT_GT(beam.time, before);
    const double t = 0.3 * before + 0.7 * beam.time;
    // The fastest mode that moves has a frequency of 247.
    for (int k = 0; k <= 2; ++k)
      EXPECT_LT(Beam::error(beam.derivative(t, k), t, k), 1e-8 * std::pow(k == 2 ? 2500 : 250, k)) << k;
  }
}

// Wall, spring of 3, massless joint with a load, spring of 6, unit mass: the springs in series have a
// stiffness of 2.
Structure::Force joint(const std::function<double(double)>& load) {
  return [load](double t, Values y, Values, std::span<double> f) {
    f[1] = -6 * (y[1] - y[0]);
    f[0] = load(t) - 3 * y[0] - f[1];
  };
}

TEST(Stiff, AMasslessUnknownIsPutInBalanceAndKeptThere) {
  for (const double step : {0.0, 0.1}) {
    Structure s(joint([](double t) { return t > 1 ? 3 : 0; }), {0.1, 1}, {0, 0}, 1);
    s.set_masses({0, 1});
    ObrechkoffSetFixedStep(s, step);
    ObrechkoffSetStopTime(s, 1);
    s.evolve(1);
    const double omega = std::sqrt(2.0);
    EXPECT_NEAR(s.y[1], std::cos(omega), 1e-9);
    EXPECT_NEAR(s.y[0], 2 * s.y[1] / 3, 1e-9);
    EXPECT_NE(s.messages.find("not in balance"), std::string::npos);
    s.evolve(10);
    EXPECT_NEAR(s.y[1], std::cos(10 * omega) + 1 - std::cos(9 * omega), 1e-8);
    EXPECT_NEAR(s.y[0], (2 * s.y[1] + 1) / 3, 1e-8);
    EXPECT_NEAR(s.v[0], 2 * s.v[1] / 3, 1e-6);
    EXPECT_NEAR(s.derivative(10, 2)[1], 2 - 2 * s.y[1], 1e-8);
  }
}

// Prothero and Robinson's test: the solution is cos t, however stiff the spring that holds it there.
TEST(Stiff, ForcedStiffAndOverdampedModesMeetTheTolerance) {
  for (const double stiffness : {1.0, 1e3, 1e6, 1e12}) {
    for (const double friction : {0.0, 0.1 * stiffness}) {
      const auto force = [=](double t, Values y, Values v, std::span<double> f) {
        f[0] = -std::cos(t) - stiffness * (y[0] - std::cos(t)) - friction * (v[0] + std::sin(t));
      };
      Structure s(force, {1}, {0}, 0, true);
      ObrechkoffSStolerances(s, 1e-10, 1e-10);
      for (int t = 5; t <= 30; t += 5) {
        s.evolve(t);
        EXPECT_NEAR(s.y[0], std::cos(t), 1e-9) << stiffness << " " << friction;
      }
      EXPECT_LT(s.count(ObrechkoffGetNumSteps), 500) << stiffness << " " << friction;
    }
  }
}

TEST(Stiff, AFastModeSetsTheStepOnlyIfItMatters) {
  const auto force = [](double, Values y, Values, std::span<double> f) {
    f[0] = -y[0];
    f[1] = -1e6 * y[1];
  };
  for (const double amplitude : {1e-11, 7e-10, 1e-5}) {
    Structure s(force, {1, amplitude}, {0, 0}, 0);
    ObrechkoffSStolerances(s, 1e-9, 1e-9);
    s.evolve(3);
    EXPECT_NEAR(s.y[0], std::cos(3.0), 1e-9);
    EXPECT_NEAR(s.y[1], amplitude * std::cos(3000.0), 3e-8);
    EXPECT_EQ(s.count(ObrechkoffGetNumSteps) < 20, amplitude < 1e-9);
  }
}

TEST(Stiff, AJumpOfTheForceIsFoundWithoutAStopTime) {
  for (const double when : {0.7, 1.234, 2.01, 2.99}) {
    Structure s([=](double t, Values y, Values, std::span<double> f) { f[0] = (t > when ? 1 : 0) - y[0]; },
                {1}, {0}, 0);
    ObrechkoffSStolerances(s, 1e-10, 1e-10);
    s.evolve(6);
    EXPECT_NEAR(s.y[0], std::cos(6.0) + 1 - std::cos(6 - when), 1e-6) << when;
  }
}

// A free mass spends half a period on a spring that only pushes.
TEST(Stiff, TheEndOfAContactIsFoundWhereverItFallsInAStep) {
  for (int k = 0; k < 40; ++k) {
    const double gap = 0.01 + 0.00037 * k;
    Structure s([](double, Values y, Values, std::span<double> f) { f[0] = -1e4 * std::max(y[0], 0.0); },
                {-gap}, {1}, 0);
    ObrechkoffSetMaxStep(s, 0.005 + 0.0004 * k);
    s.evolve(0.2);
    EXPECT_NEAR(s.v[0], -1, 1e-6) << k;
    EXPECT_NEAR(s.y[0], gap + pi / 100 - 0.2, 2e-7) << k;
  }
}

TEST(Stiff, NewtonFollowsAnEccentricOrbit) {
  const auto gravity = [](double, Values y, Values, std::span<double> f) {
    for (std::size_t k = 0; k < 2; ++k) f[k] = -y[k] / std::pow(std::hypot(y[0], y[1]), 3);
  };
  for (const double tol : {1e-3, 1e-8, 1e-12}) {
    Structure orbit(gravity, {0.4, 0}, {0, 2}, 1);
    ObrechkoffSStolerances(orbit, tol, tol);
    orbit.evolve(20 * pi);
    EXPECT_LT(std::hypot(orbit.y[0] - 0.4, orbit.y[1]), std::min(1e-2, 1e4 * tol));
  }
}

TEST(Stiff, AFittedFrequencyIsExact) {
  const auto error = [](int harmonics) {
    Structure s([](double, Values y, Values, std::span<double> f) { f[0] = -32 * y[0]; }, {1}, {0}, 0);
    s.set_masses({2});
    ObrechkoffSetFrequency(s, 4, harmonics);
    ObrechkoffSetFixedStep(s, 1);
    s.evolve(100);
    EXPECT_TRUE(harmonics == 0 || s.messages.empty()) << s.messages;
    return std::abs(s.y[0] - std::cos(400.0));
  };
  EXPECT_LT(error(1), 1e-12);
  EXPECT_GT(error(0), 1e-5);
}

}  // namespace
}  // namespace obrechkoff::test
