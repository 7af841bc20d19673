#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <nvector/nvector_serial.h>

#include <complex>
#include <numbers>
#include <obrechkoff/obrechkoff.hpp>
#include <obrechkoff/sundials.hpp>
#include <sundials/sundials_context.hpp>

namespace {

using obrechkoff::Integrator;
using obrechkoff::Method;
using obrechkoff::with_variations;

const auto kepler = [](auto, auto y, auto ypp, auto gm) {
  const auto pull = -gm[0] * pow(y[0] * y[0] + y[1] * y[1], -1.5);
  ypp[0] = pull * y[0];
  ypp[1] = pull * y[1];
};

// Lagrange's f and g, from Kepler's equation in the change x of the eccentric anomaly. It is analytic in the
// start (x, y, x', y', GM), so a complex step gives its derivatives to rounding.
using Complex = std::complex<long double>;
std::array<Complex, 4> kepler_flow(const std::array<Complex, 5>& start, long double t) {
  const auto [x0, y0, u0, v0, gm] = start;
  const Complex one = 1, r0 = sqrt(x0 * x0 + y0 * y0), a = one / (2.0L / r0 - (u0 * u0 + v0 * v0) / gm);
  const Complex n = sqrt(gm / (a * a * a)), c = one - r0 / a, s = (x0 * u0 + y0 * v0) / (n * a * a);
  Complex x = n * t;
  for (int i = 0; i < 50; ++i)
    x -= (x - c * sin(x) + s * (one - cos(x)) - n * t) / (one - c * cos(x) + s * sin(x));
  const Complex r = a * (one - c * cos(x) + s * sin(x));
  const Complex f = one - a / r0 * (one - cos(x)), g = t - (x - sin(x)) / n;
  const Complex df = -a * a * n * sin(x) / (r * r0), dg = one - a / r * (one - cos(x));
  return {f * x0 + g * u0, f * y0 + g * v0, df * x0 + dg * u0, df * y0 + dg * v0};
}

double kepler_derivative(const std::array<double, 5>& start, double t, std::size_t of, std::size_t by) {
  constexpr long double step = 1e-40L;
  std::array<Complex, 5> moved;
  std::copy(start.begin(), start.end(), moved.begin());
  moved[by] += Complex(0, step);
  return static_cast<double>(kepler_flow(moved, t)[of].imag() / step);
}

class Variations : public testing::TestWithParam<Method> {};

INSTANTIATE_TEST_SUITE_P(Both, Variations, testing::Values(Method::two_step, Method::collocation),
                         [](const auto& test) {
                           return test.param == Method::two_step ? "TwoStep" : "Collocation";
                         });

TEST_P(Variations, GiveKeplersTransitionMatrixAndItsDerivativeByTheMass) {
  for (const double e : {0.05, 0.6}) {
    const std::array<double, 5> start{1 - e, 0, 0, std::sqrt((1 + e) / (1 - e)), 1};
    std::vector<double> y(12), yp(12);
    y[0] = start[0];
    yp[1] = start[3];
    y[2] = y[5] = yp[6] = yp[9] = 1;
    Integrator solver(with_variations(kepler, 5, std::array{1.0}), 0.0, y, yp,
                      {.method = GetParam(), .rtol = 1e-15, .atol = 1e-15});
    const double end = 2.3 * 2 * std::numbers::pi;
    solver.evolve(end);
    EXPECT_EQ(solver.statistics().derivative_evaluations > 0, GetParam() == Method::two_step);

    const auto entry = [&](std::size_t of, std::size_t by) {
      return (of < 2 ? solver.position() : solver.velocity())[2 * (by + 1) + of % 2];
    };
    for (std::size_t i = 0; i < 4; ++i) {
      for (std::size_t j = 0; j < 5; ++j)
        EXPECT_NEAR(entry(i, j), kepler_derivative(start, end, i, j), 1e-10)
            << i << " by " << j << ", e " << e;
      for (std::size_t j = 0; j < 4; ++j) {
        const double form = entry(0, i) * entry(2, j) - entry(2, i) * entry(0, j) +
                            entry(1, i) * entry(3, j) - entry(3, i) * entry(1, j);
        EXPECT_NEAR(form, (j == i + 2) - (i == j + 2), 1e-10) << i << ", " << j << ", e " << e;
      }
    }
  }
}

// y = 1 / (1 / y0 - t) solves y'' = 2 y^3 with y'(0) = y0^2. The inner variation is varied once more.
TEST_P(Variations, NestToTheSecondOrder) {
  const auto cubic = [](auto, auto y, auto ypp) { ypp[0] = 2 * y[0] * y[0] * y[0]; };
  Integrator solver(with_variations(with_variations(cubic, 1), 1), 0.0, std::array{1.0, 1.0, 1.0, 0.0},
                    std::array{1.0, 2.0, 2.0, 2.0}, {.method = GetParam(), .rtol = 1e-13});
  solver.evolve(0.5);
  EXPECT_THAT(solver.position(), testing::Pointwise(testing::DoubleNear(1e-10), {2.0, 4.0, 4.0, 8.0}));
}

// y = exp(-c t) solves y'' = -c y' with y'(0) = -c.
TEST(Variations, FollowAForceThatDependsOnTheVelocity) {
  const auto drag = [](auto, auto, auto yp, auto ypp, auto c) { ypp[0] = -c[0] * yp[0]; };
  Integrator solver(with_variations(drag, 1, std::vector{0.5}), 0.0, std::vector{1.0, 0.0},
                    std::vector{-0.5, -1.0}, {.method = Method::collocation, .rtol = 1e-13});
  solver.evolve(3);
  EXPECT_NEAR(solver.position()[1], -3 * std::exp(-1.5), 1e-12);
}

TEST(Variations, KeepTheDigitsOfALongDouble) {
  const std::array y{3.0L, 4.0L, 0.0L, 0.0L};
  std::array<long double, 4> ypp{};
  with_variations(kepler, 1, std::array{0.1L})(0.0L, std::span<const long double>(y),
                                               std::span<long double>(ypp));
  constexpr long double rounding = 8 * std::numeric_limits<long double>::epsilon();
  EXPECT_LT(std::abs(ypp[0] / -0.0024L - 1), rounding);
  EXPECT_LT(std::abs(ypp[3] / -0.032L - 1), rounding);
}

const auto spring = [](auto, auto y, auto ypp) { ypp[0] = -4 * y[0]; };

TEST(Variations, RunOnTheCInterfaceWithTheirOwnJacobian) {
  sundials::Context context;
  std::array y{1.0, 0.0}, yp{0.0, 1.0};
  N_Vector position = N_VMake_Serial(2, y.data(), context), velocity = N_VMake_Serial(2, yp.data(), context);
  ObrechkoffMem mem = ObrechkoffCreate(OBR_TWO_STEP, context);
  double t = 0;
  EXPECT_EQ(obrechkoff::attach(mem, with_variations(spring, 1), t, position, velocity), OBR_SUCCESS);
  EXPECT_EQ(ObrechkoffEvolve(mem, 3, position, velocity, &t, OBR_NORMAL), OBR_SUCCESS);
  EXPECT_NEAR(y[1], std::sin(6.0) / 2, 1e-8);
  SUNMatrix jacobian = obrechkoff::jacobian_matrix(with_variations(spring, 1), t, position);
  EXPECT_THAT(std::vector(SM_DATA_S(jacobian), SM_DATA_S(jacobian) + SM_INDEXPTRS_S(jacobian)[2]),
              testing::ElementsAre(-4, -4));
  SUNMatDestroy(jacobian);
  ObrechkoffFree(&mem);
  N_VDestroy(position);
  N_VDestroy(velocity);
}

TEST(Variations, RefuseCountsThatDoNotFit) {
  using testing::HasSubstr, testing::ThrowsMessage;
  const auto call = [](std::size_t count) {
    const std::array y{1.0, 2.0, 3.0};
    std::array<double, 3> ypp{};
    auto first_only = with_variations(spring, count);
    first_only(0.0, std::span<const double>(y), std::span<double>(ypp));
    return ypp;
  };
  EXPECT_THAT(call(0), testing::ElementsAre(-4, 0, 0));
  EXPECT_THAT(call(2), testing::ElementsAre(-4, -8, -12));
  EXPECT_THAT([&] { call(1); }, ThrowsMessage<obrechkoff::Error>(HasSubstr("y has 3 components")));
  EXPECT_THAT([] { with_variations(kepler, 0, std::array{1.0}); },
              ThrowsMessage<obrechkoff::Error>(HasSubstr("each parameter needs one")));
}

}  // namespace
