// Seeded random problems and call sequences, and the same bits on threads.

#include <algorithm>
#include <cmath>
#include <random>
#include <thread>

#include "api/integration.hpp"

namespace harness {
namespace {

// The standard fixes the engine's numbers but not those of its distributions.
class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) { engine_.discard(10); }
  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_()), -32);
  }
  int below(int count) { return static_cast<int>(engine_() % static_cast<unsigned>(count)); }
  template <class T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[below(static_cast<int>(choices.size()))];
  }

 private:
  std::mt19937 engine_;
};

// y'' = -Q diag(omega^2) Q^T y, where Q is a product of random rotations.
class RandomModes {
 public:
  explicit RandomModes(Random& random) : size_(1 + random.below(7)), shapes_(size_, Values(size_)) {
    for (int i = 0; i < size_; ++i) {
      shapes_[i][i] = 1;
      modes_.push_back({std::exp(random.between(-2, 1.5)), random.between(-1, 1), random.between(-pi, pi)});
    }
    for (int turn = 0; turn < 3 * size_; ++turn) {
      const int i = random.below(size_);
      const int j = random.below(size_);
      const double angle = i == j ? 0 : random.between(-pi, pi);
      for (Values& shape : shapes_) {
        const double a = shape[i];
        const double b = shape[j];
        shape[i] = a * std::cos(angle) - b * std::sin(angle);
        shape[j] = a * std::sin(angle) + b * std::cos(angle);
      }
    }
  }

  [[nodiscard]] Values derivative(double t, int k) const {
    Values y(size_);
    for (int m = 0; m < size_; ++m) {
      const auto [omega, amplitude, phase] = modes_[m];
      for (int i = 0; i < size_; ++i)
        y[i] += shapes_[m][i] * amplitude * std::pow(omega, k) * std::cos(omega * t + phase + k * pi / 2);
    }
    return y;
  }

  [[nodiscard]] Springs springs() const {
    Springs springs;
    for (int i = 0; i < size_; ++i) {
      for (int j = 0; j < size_; ++j) {
        double sum = 0;
        for (int m = 0; m < size_; ++m) sum -= shapes_[m][i] * modes_[m][0] * modes_[m][0] * shapes_[m][j];
        springs.linear.push_back({i, j, sum});
      }
    }
    return springs;
  }

  [[nodiscard]] System system(double t0) const {
    return springs().from(derivative(t0, 0), derivative(t0, 1), t0);
  }

 private:
  int size_;
  std::vector<Values> shapes_;
  std::vector<std::array<double, 3>> modes_;
};

using Property = VariantTest;

TEST_P(Property, RandomLinearSystemsFollowTheirModes) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const RandomModes modes(random);
    Integration run(GetParam(), modes.system(random.between(-10, 10)));
    const double tolerance = std::pow(10, random.between(-12, -6));
    ObrechkoffSStolerances(run.mem, tolerance, tolerance);
    if (seed % 3 == 1) ObrechkoffSetFrequency(run.mem, random.between(0.1, 3), 1 + random.below(3));
    if (seed % 3 == 2) ObrechkoffSetAutoFrequency(run.mem, 1 + random.below(3));
    const double way = seed % 2 == 0 ? 1 : -1;
    for (int output = 0; output < 5; ++output) {
      ASSERT_EQ(run.evolve(run.t + way * random.between(0, 6)), OBR_SUCCESS) << seed;
      // Each step may add a tolerance.
      const double bound = 3 * tolerance * static_cast<double>(3 + run.count(ObrechkoffGetNumSteps));
      ASSERT_LT(distance(run.position(), modes.derivative(run.t, 0)), bound) << seed;
      ASSERT_LT(distance(run.velocity(), modes.derivative(run.t, 1)), 5 * bound) << seed;
    }
  }
}

System random_nonlinear(Random& random, double time_unit = 1, double length_unit = 1) {
  const RandomModes modes(random);
  Springs springs = modes.springs();
  const double rate = 1 / (time_unit * time_unit);
  for (Entry& entry : springs.linear) entry.value *= rate;
  springs.cubic = random.between(0, 1) * rate / (length_unit * length_unit);
  springs.load = random.between(-0.3, 0.3) * rate * length_unit;
  springs.load_frequency = random.between(0, 2) / time_unit;
  Values y = modes.derivative(0, 0);
  Values v = modes.derivative(0, 1);
  for (double& x : y) x *= length_unit;
  for (double& x : v) x *= length_unit / time_unit;
  return springs.from(y, v);
}

TEST_P(Property, GoingBackReturnsToTheStart) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    Random random(seed);
    Integration run(GetParam(), random_nonlinear(random));
    ObrechkoffSStolerances(run.mem, 1e-12, 1e-12);
    ObrechkoffSetFixedStep(run.mem, seed % 2 == 0 ? 0 : 0.05);
    ASSERT_EQ(run.evolve(random.between(2, 6)), OBR_SUCCESS);
    ASSERT_EQ(ObrechkoffReset(run.mem, run.t, run.y, run.v), OBR_SUCCESS);
    ASSERT_EQ(run.evolve(0), OBR_SUCCESS);
    EXPECT_LT(distance(run.position(), run.system.y0), 1e-9) << seed;
    EXPECT_LT(distance(run.velocity(), run.system.v0), 1e-9) << seed;
  }
}

TEST_P(Property, UnitsChangeNeitherTheAnswerNorTheWork) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    const auto solve = [&](double time_unit, double length_unit) {
      Random random(seed);
      Integration run(GetParam(), random_nonlinear(random, time_unit, length_unit));
      ObrechkoffSStolerances(run.mem, 1e-10, 1e-10 * length_unit);
      ObrechkoffSetFixedStep(run.mem, seed % 2 == 0 ? 0 : 0.1 * time_unit);
      if (seed % 3 == 0) ObrechkoffSetAutoFrequency(run.mem, 1);
      EXPECT_EQ(run.evolve(8 * time_unit), OBR_SUCCESS) << seed;
      N_VScale(1 / length_unit, run.y, run.y);
      return std::pair(run.position(), static_cast<double>(run.count(ObrechkoffGetNumNonlinSolvIters)));
    };
    Random units(seed + 1000);
    const double time_unit = std::pow(10, units.between(-18, 18));
    const auto [plain, plain_work] = solve(1, 1);
    const auto [scaled, scaled_work] = solve(time_unit, std::pow(10, units.between(-40, 40)));
    EXPECT_LT(distance(plain, scaled), 3e-8) << seed;
    EXPECT_NEAR(scaled_work / plain_work, 1, 0.35) << seed;
  }
}

// Valid calls must succeed and invalid ones must be refused, and the state stays on the solution throughout.
class RandomCalls {
 public:
  RandomCalls(const Variant& variant, unsigned seed)
      : random_(seed), modes_(random_), run_(variant, modes_.system(0)) {}

  void next() {
    const int choice = random_.below(16);
    SCOPED_TRACE(testing::Message() << "choice " << choice << " at t = " << run_.t);
    if (choice < 6) return advance(choice < 2);
    if (choice < 14) {
      EXPECT_EQ(change(choice - 6), OBR_SUCCESS) << testing::PrintToString(run_.errors);
    } else {
      EXPECT_LT(misuse(), 0);
      EXPECT_EQ(std::exchange(run_.errors, {}).size(), 1);
    }
  }

 private:
  double ahead() { return run_.t + way_ * random_.one_of({1e-14, 1e-6, 0.25, 1.0, random_.between(0, 3)}); }

  void advance(bool one_step) {
    const double before = run_.t;
    const double tout = stop_ && *stop_ != before && random_.below(3) == 0 ? *stop_ : ahead();
    const int flag = one_step ? run_.step(tout) : run_.evolve(tout);
    ASSERT_GE(flag, 0) << testing::PrintToString(run_.errors);
    EXPECT_GE((run_.t - before) * way_, 0);
    EXPECT_TRUE(one_step || (flag == OBR_SUCCESS ? run_.t == tout : (tout - run_.t) * way_ >= 0));
    EXPECT_TRUE(!stop_ || (*stop_ - run_.t) * way_ > 0 || (*stop_ == run_.t && flag != OBR_SUCCESS));
    if (flag == OBR_TSTOP_RETURN) {
      EXPECT_EQ(std::exchange(stop_, std::nullopt), run_.t);
    }
    const double g = std::sin(3 * run_.t + 1);
    EXPECT_TRUE(flag != OBR_ROOT_RETURN || (roots_ && std::abs(g) < 1e-12));
    EXPECT_TRUE(flag == OBR_ROOT_RETURN || !roots_ || g * std::sin(3 * before + 1) > -1e-12);
    EXPECT_LT(distance(run_.position(), modes_.derivative(run_.t, 0)), 1e-6);
    EXPECT_LT(distance(run_.velocity(), modes_.derivative(run_.t, 1)), 1e-6);
    EXPECT_NEAR(run_.derivative(run_.t, 2), modes_.derivative(run_.t, 2)[0], 1e-5);
  }

  int change(int choice) {
    ObrechkoffMem mem = run_.mem;
    switch (choice) {
      case 0:
        return ObrechkoffSetStopTime(mem, stop_.emplace(ahead()));
      case 1:
        return ObrechkoffSetFixedStep(mem, random_.one_of({0.0, 0.0, 0.05, 0.125}));
      case 2:
        return random_.below(2) == 0 ? ObrechkoffSetAutoFrequency(mem, random_.below(4))
                                     : ObrechkoffSetFrequency(mem, 1.3, random_.below(4));
      case 3:
        return ObrechkoffSStolerances(mem, random_.one_of({0.0, 1e-9, 1e-13}), 1e-11);
      case 4:
        roots_ = !roots_;
        return run_.set_roots(roots_ ? 1 : 0, [](double t, In, In, Out g) { g[0] = std::sin(3 * t + 1); });
      case 5:
        stop_.reset();
        way_ = random_.one_of({1.0, -1.0});
        return random_.one_of({ObrechkoffReset, ObrechkoffReInit})(mem, run_.t, run_.y, run_.v);
      case 6:
        return ObrechkoffSetMaxStep(mem, random_.one_of({0.0, 0.1, 1.0}));
      default:
        if (random_.below(2) == 0) return ObrechkoffSetLinear(mem);
        stop_.reset();
        return ObrechkoffClearStopTime(mem);
    }
  }

  int misuse() {
    switch (random_.below(5)) {
      case 0:
        return run_.evolve(NAN);
      case 1:
        return ObrechkoffReset(run_.mem, 0, run_.vector(Values(run_.system.y0.size(), NAN)), run_.v);
      case 2:
        return ObrechkoffGetDky(run_.mem, run_.t + 1e3, 0, run_.y);
      case 3:
        return ObrechkoffSetLinearSolver(run_.mem, nullptr, nullptr);
      default:
        return run_.init();
    }
  }

  Random random_;
  RandomModes modes_;
  Integration run_;
  std::optional<double> stop_;
  double way_ = 1;
  bool roots_ = false;
};

TEST_P(Property, RandomSequencesOfValidAndInvalidCalls) {
  for (unsigned seed = 0; seed < 100; ++seed) {
    RandomCalls calls(GetParam(), seed);
    for (int call = 0; call < 60; ++call) {
      calls.next();
      ASSERT_FALSE(HasFailure()) << "seed " << seed << ", call " << call;
    }
  }
}

INSTANTIATE_VARIANTS(Property, main_variants);

TEST(Threads, AThousandIntegratorsGiveTheBitsOfASerialRun) {
  const auto solve = [](unsigned seed) {
    Random random(seed);
    const Variant variant{seed % 2 == 0 ? OBR_TWO_STEP : OBR_COLLOCATION,
                          seed % 3 == 0 ? Algebra::dense : Algebra::none, seed % 5 != 0};
    Integration run(variant, random_nonlinear(random));
    ObrechkoffSetFrequency(run.mem, random.between(0.5, 2), random.below(3));
    run.set_roots(1, [](double, In y, In, Out g) { g[0] = y[0]; });
    EXPECT_GE(run.evolve(1.5), 0);
    return run.position();
  };
  constexpr unsigned count = 1000;
  constexpr unsigned workers = 4;
  std::vector<Values> threaded(count);
  std::vector<std::thread> threads;
  threads.reserve(workers);
  for (unsigned first = 0; first < workers; ++first) {
    threads.emplace_back([&, first] {
      for (unsigned seed = first; seed < count; seed += workers) threaded[seed] = solve(seed);
    });
  }
  for (std::thread& thread : threads) thread.join();
  for (unsigned seed = 0; seed < count; ++seed) ASSERT_EQ(threaded[seed], solve(seed)) << seed;
}

}  // namespace
}  // namespace harness
