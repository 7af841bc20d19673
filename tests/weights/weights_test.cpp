#include <gtest/gtest.h>

#include <cmath>
#include <fstream>
#include <obrechkoff/detail/weights/differences.hpp>
#include <obrechkoff/detail/weights/hermite.hpp>
#include <obrechkoff/detail/weights/nonstiff_weights.hpp>
#include <obrechkoff/detail/weights/stiff_weights.hpp>
#include <obrechkoff/detail/weights/two_step_weights.hpp>
#include <sstream>
#include <vector>

namespace obrechkoff::detail {
namespace {

FittedNodes<double> nodes_of(const std::vector<double>& multiples, double v_squared) {
  FittedNodes<double> nodes;
  for (const double multiple : multiples) nodes.squared[nodes.count++] = multiple * multiple * v_squared;
  return nodes;
}

// The k-th derivative of cos(v t + phase), or of exp(|v| t) for a negative v^2.
double wave(double v_squared, int k, double t) {
  const double v = std::sqrt(std::abs(v_squared));
  return std::pow(v, k) * (v_squared < 0 ? std::exp(v * t) : std::cos(v * t + 0.7 + k * std::acos(0.0)));
}

TEST(Weights, ClassicalOnesAreThePapersFractions) {
  const auto weights = TwoStepWeights<double>::unchecked({});
  const std::array beta{229.0 / 7788,  3665.0 / 3894,    -1.0 / 2360,
                        711.0 / 12980, 127.0 / 39251520, 2923.0 / 3925152};
  for (std::size_t i = 0; i < beta.size(); ++i) EXPECT_NEAR(weights.position[i] / beta[i], 1, 1e-14) << i;
  const std::array q{1.0, 1.0 / 2, 5.0 / 44, 1.0 / 66, 1.0 / 792, 1.0 / 15840, 1.0 / 665280};
  for (std::size_t i = 0; i < q.size(); ++i)
    EXPECT_NEAR(
        static_cast<double>(NodePolynomial<long double>({}, FittedNodes<double>()).one_step_weights()[i]) /
            q[i],
        1, 1e-14);
}

TEST(Weights, MatchTheReferenceDigits) {
  std::ifstream file(OBRECHKOFF_SHARED_DIR "/reference/weights.csv");
  if (!file) GTEST_SKIP() << "no reference weights in " OBRECHKOFF_SHARED_DIR;
  std::string line;
  std::getline(file, line);
  int rows = 0;
  for (; std::getline(file, line); ++rows) {
    std::array<std::string, 5> fields;
    std::istringstream row(line);
    for (std::string& field : fields) std::getline(row, field, ',');
    std::vector<double> multiples;
    std::istringstream list(fields[0]);
    for (double multiple = 0; list >> multiple;) multiples.push_back(multiple);
    const auto nodes = nodes_of(multiples, std::stod(fields[1]));
    const auto index = static_cast<std::size_t>(std::stoi(fields[3]));
    const auto weights = TwoStepWeights<double>::fitted(nodes).value();
    const double found = fields[2] == "position" ? weights.position.at(index)
                         : fields[2] == "velocity"
                             ? weights.velocity.at(index)
                             : RuleCache<double, NonstiffWeights<double>>().find({}, nodes)->nodes[index];
    EXPECT_NEAR(found / std::stod(fields[4]), 1, 1e-13) << line;
  }
  EXPECT_GT(rows, 400);
}

class Fitted : public testing::TestWithParam<std::vector<double>> {
 protected:
  static FittedNodes<double> nodes() {
    FittedNodes<double> fit;
    for (const double square : GetParam()) fit.squared[fit.count++] = square;
    return fit;
  }
};

TEST_P(Fitted, TwoStepFormulasAreExact) {
  const auto w = TwoStepWeights<double>::fitted(nodes()).value();
  for (const double s : GetParam()) {
    const auto d = [s](int k, double t) { return wave(s, k, t); };
    const double second_difference = d(0, 1) - 2 * d(0, 0) + d(0, -1);
    double position = 0;
    double velocity = d(0, 1) - d(0, 0);
    for (int i = 0; i < 3; ++i) {
      position +=
          w.position[2 * i] * (d(2 * i + 2, 1) + d(2 * i + 2, -1)) + w.position[2 * i + 1] * d(2 * i + 2, 0);
      velocity += w.velocity[i] * d(2 * i + 2, 1) + w.velocity[9 + i] * d(2 * i + 2, -1);
    }
    double position_guess = 0;
    double velocity_guess = d(0, 0) - d(0, -1);
    for (int k = 0; k < 6; ++k) {
      velocity += w.velocity[3 + k] * d(k + 2, 0);
      position_guess += w.position_guess[k] * d(k + 2, 0) + w.position_guess[6 + k] * d(k + 2, -1);
      velocity_guess += w.velocity_guess[k] * d(k + 2, 0) + w.velocity_guess[6 + k] * d(k + 2, -1);
    }
    const double rounding = 1e-15 * (1 + std::abs(d(0, 1))) * (10 + s * s * std::abs(s) * 0.01);
    EXPECT_NEAR(position, second_difference, rounding) << s;
    EXPECT_NEAR(velocity, d(1, 1), 10 * rounding) << s;
    EXPECT_NEAR(position_guess, second_difference, 1e3 * rounding) << s;
    EXPECT_NEAR(velocity_guess, d(1, 1), 1e4 * rounding) << s;
  }
}

TEST_P(Fitted, HermiteInterpolationIsExact) {
  const auto hermite = Hermite<double>::fitted(nodes()).value();
  for (const double s : GetParam()) {
    for (const double place : {-1.0, -0.83, -0.5, -0.01}) {
      const auto apply = [s](const HermiteFormula<double>& formula) {
        double sum = formula.rise * (wave(s, 0, 0) - wave(s, 0, -1));
        for (int k = 0; k < 7; ++k)
          sum += formula.left[k] * wave(s, k + 1, -1) + formula.right[k] * wave(s, k + 1, 0);
        return sum;
      };
      EXPECT_NEAR(apply(hermite.at(place).position), wave(s, 0, place) - wave(s, 0, 0), 1e-14)
          << s << " " << place;
      EXPECT_NEAR(apply(hermite.at(place).velocity), wave(s, 1, place), 1e-13) << s << " " << place;
    }
  }
}

TEST_P(Fitted, StagesPartIntoEigenvectors) {
  for (const std::size_t stages : {2, 4, 6, 8}) {
    const FittedNodes<double> fit = nodes().first(stages / 2);
    if (stages < 6 && fit.largest() > 25) continue;  // So few stages have no nodes for so long a step.
    RuleCache<double, StiffWeights> rules;
    const StiffWeights* w = rules.find({stages}, fit);
    ASSERT_NE(w, nullptr) << stages;
    constexpr std::array values{0.3, -1.0, 0.5, 2.0, -0.7, 0.1, 1.1, -0.4};
    const StageValues<double> x(stages, [&](std::size_t i) { return values[i]; });
    const StageValues<double> modes = mix(w->to_modes, x);
    const StageValues<double> scaled(stages, [&](std::size_t i) {
      const auto product = w->eigenvalues[i / 2] * std::complex(modes[i - i % 2], modes[i - i % 2 + 1]);
      return i % 2 == 0 ? product.real() : product.imag();
    });
    const StageValues<double> back = mix(w->a, mix(w->from_modes, scaled));
    for (std::size_t i = 0; i < stages; ++i) EXPECT_NEAR(back[i], x[i], 1e-11) << stages;
  }
}

INSTANTIATE_TEST_SUITE_P(Sets, Fitted,
                         testing::Values(std::vector{4.0}, std::vector{-2.0}, std::vector{60.0},
                                         std::vector{1e-12, 4e-12, 9e-12}, std::vector{2.25, 9.0, 20.25},
                                         std::vector{3.0, 3.0, -1.0, 0.1, 17.0, 30.0}));

TEST(Weights, AreRefusedAtPoles) {
  for (const double v : {3.8505351, 5.0930516})
    EXPECT_FALSE(TwoStepWeights<double>::fitted(nodes_of({1, 2, 3}, v * v)));
  EXPECT_GT(
      std::abs(TwoStepWeights<double>::unchecked(nodes_of({1, 2, 3}, 3.8505351 * 3.8505351)).position[1]),
      1e4);
}

TEST(Weights, DifferencesAreExactForDegreeTen) {
  const DifferenceWeights<double> weights;
  const auto g = [](double x) { return std::pow(1 + x, 10); };
  double exact = 1;
  for (std::size_t order = 1; order <= 5; ++order) {
    exact *= static_cast<double>(11 - order);
    double sum = 0;
    for (std::size_t j = 0; j < weights.pairs; ++j) {
      const double x = weights.spacing * static_cast<double>(j + 1);
      sum += weights.of_order[order - 1][j] * (order % 2 == 1 ? g(x) - g(-x) : g(x) - 2 + g(-x));
    }
    EXPECT_NEAR(sum / exact, 1, 1e-11) << order;
  }
}

}  // namespace
}  // namespace obrechkoff::detail
