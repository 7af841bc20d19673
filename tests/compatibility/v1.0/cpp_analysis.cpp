// The two schemes of order 12, against the formulas that define them.

#include <array>
#include <cstddef>
#include <obrechkoff/analysis.hpp>
#include <optional>

#include "cpp_support.hpp"

using obrechkoff::CollocationScheme;
using obrechkoff::Fit;
using obrechkoff::TwoStepScheme;

namespace {

void two_step() {
  const TwoStepScheme<> classical;
  const std::array<double, 6> beta{229.0 / 7788,  3665.0 / 3894,    -1.0 / 2360,
                                   711.0 / 12980, 127.0 / 39251520, 2923.0 / 3925152};
  const std::array<double, 6>& weights = classical.weights();
  for (std::size_t i = 0; i < 6; ++i) CHECK(near(weights[i] / beta[i], 1, 1e-9));

  // The velocity formula on y = exp(t) with h = 1, where every derivative equals y.
  const std::array<double, 12>& velocity = classical.velocity_weights();
  const double e = std::exp(1.0);
  double slope = e - 1;
  for (std::size_t i = 0; i < 12; ++i) slope += velocity[i] * (i < 3 ? e : i < 9 ? 1 : 1 / e);
  CHECK(near(slope, e));

  CHECK(classical.usable() && classical.periodic(3.0) && !classical.periodic(3.14));
  CHECK(near(classical.stability_limit(), 3.13, 0.01));
  const std::optional<double> lag = classical.phase_lag(2.0);
  CHECK(lag && near(*lag, -2e-7, 2e-8));
  CHECK(!classical.phase_lag(3.14));

  for (const Fit<>& fit : {Fit(2.0), Fit(1.0, 2), Fit<>::squared({4.0, -1.0})}) {
    CHECK(near(TwoStepScheme(fit).phase_lag(2.0).value_or(1), 0, 1e-11));
    CHECK(near(CollocationScheme(fit).phase_lag(2.0), 0, 1e-11));
  }
  CHECK(!TwoStepScheme(Fit(3.8505, 3)).usable());  // Next to a pole of the weights.
}

void collocation() {
  const CollocationScheme<> classical;
  const std::array<double, 7> q{1, 1.0 / 2, 5.0 / 44, 1.0 / 66, 1.0 / 792, 1.0 / 15840, 1.0 / 665280};
  const std::array<double, 7>& weights = classical.weights();
  for (std::size_t k = 0; k < 7; ++k) CHECK(near(weights[k] / q[k], 1, 1e-9));

  // b integrates t^11 over the step, and each row of A integrates t^5 up to its node.
  using Row = CollocationScheme<>::Row;
  const Row& c = classical.nodes();
  const auto integral = [&](const Row& row, int power) {
    double sum = 0;
    for (std::size_t j = 0; j < 6; ++j) sum += row[j] * std::pow(c[j], power);
    return sum;
  };
  CHECK(near(integral(classical.quadrature(), 11), 1.0 / 12, 1e-11));
  for (std::size_t i = 0; i < 6; ++i)
    CHECK(near(integral(classical.matrix()[i], 5), std::pow(c[i], 6) / 6, 1e-11));
  CHECK(near(classical.phase_lag(3.0), 2.3e-7, 2e-8));
}

}  // namespace

void test_analysis() {
  static_assert(requires(const Fit<double>& fit) { fit.nodes(); });  // Its type is internal.
  CHECK(flag_of([] { return Fit(1.0, -2); }) == OBR_ILL_INPUT);
  CHECK(near(TwoStepScheme(Fit<long double>()).weights()[0], 229.0L / 7788, 1e-11));
  two_step();
  collocation();
}
