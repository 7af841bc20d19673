// Everything that a templated f may do with its numbers, as one list for the tests of each number type.
#pragma once

#include <obrechkoff/math.hpp>

#include <algorithm>
#include <random>
#include <vector>

namespace taylor_test {

template <class X>
struct Result {
  const char* expression;
  X value;
};

#define RESULT(expression) \
  Result<X> { #expression, expression }

// The functions that Boost.Math's autodiff has too, for 0 < x, y < 1.
template <class X>
std::vector<Result<X>> common_functions(const X& x, const X& y) {
  return {RESULT(x + y),        RESULT(x - y),       RESULT(x * y),        RESULT(x / y),
          RESULT(x * x),        RESULT(-x),          RESULT(+x),           RESULT(2 + x),
          RESULT(x - 0.5),      RESULT(3 - x),       RESULT(x * 3),        RESULT(x / 7),
          RESULT(2 / x),        RESULT(sqrt(x)),     RESULT(exp(x)),       RESULT(log(x)),
          RESULT(fabs(x - y)),  RESULT(pow(x, 2)),   RESULT(pow(x, 7.0)),  RESULT(pow(x, -4)),
          RESULT(pow(x, 20)),   RESULT(pow(x, 0.5)), RESULT(pow(x, -1.5)), RESULT(pow(x, 2.5)),
          RESULT(pow(x, 0.37)), RESULT(pow(2.5, x)), RESULT(pow(x, y)),    RESULT(sin(9 * x)),
          RESULT(cos(9 * x)),   RESULT(tan(x)),      RESULT(asin(x)),      RESULT(acos(x)),
          RESULT(atan(x)),      RESULT(atan2(y, x)), RESULT(sinh(x)),      RESULT(cosh(x)),
          RESULT(tanh(x)),      RESULT(asinh(x)),    RESULT(acosh(1 + x)), RESULT(atanh(x)),
          RESULT(erf(x)),       RESULT(erfc(x))};
}

template <class X>
std::vector<Result<X>> all_functions(const X& x, const X& y) {
  using std::max, std::min;
  std::vector<Result<X>> results{RESULT(cbrt(-x)),
                                 RESULT(abs(x - y)),
                                 RESULT(hypot(x, y)),
                                 RESULT(hypot(x, 2)),
                                 RESULT(hypot(x, y, x - y)),
                                 RESULT(atan2(-y, -x)),
                                 RESULT(atan2(1, x)),
                                 RESULT(min(x, y)),
                                 RESULT(max(x, y)),
                                 RESULT(fmin(x, 0.5)),
                                 RESULT(fmax(0.5, y)),
                                 RESULT(pow(-x, 3)),
                                 RESULT(pow(x, 0)),
                                 RESULT(expm1(x)),
                                 RESULT(exp2(x)),
                                 RESULT(log1p(x)),
                                 RESULT(log2(x)),
                                 RESULT(log10(x)),
                                 RESULT(floor(9 * x)),
                                 RESULT(ceil(9 * x)),
                                 RESULT(round(9 * x)),
                                 RESULT(x * 2U + 0.5F * y - x / 4L)};
  for (const Result<X>& result : common_functions(x, y)) results.push_back(result);
  return results;
}

#undef RESULT

// Seeded, so that a failure repeats.
class Random {
 public:
  double operator()(double low, double high) { return std::uniform_real_distribution<>(low, high)(engine_); }

 private:
  std::mt19937_64 engine_{12};
};

}  // namespace taylor_test
