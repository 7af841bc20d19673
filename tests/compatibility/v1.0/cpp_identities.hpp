// A generic force that uses all that such a force may.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <obrechkoff/taylor/math.hpp>
#include <span>

// y'' = -y, plus terms that cancel only if the values and the derivatives of their functions agree.
struct Identities {
  template <class S>
  void operator()(const S& t, std::span<const S> y, std::span<S> ypp) const {
    using std::max, std::min;
    const S u = 0.5 + y[0] / 8 + sin(t) * 0.125;  // Within (0, 1).
    S compound = +u;
    compound += u;
    compound *= u;
    compound -= u;
    compound /= u;
    const std::array<S, 27> zeros{
        compound - (2 * u - 1),
        sqrt(u) * sqrt(u) - u,
        pow(cbrt(u), 3) - u,
        pow(u, 1.5) - u * sqrt(u),
        pow(u, u) - exp(u * log(u)),
        pow(2.0, u) - exp2(u),
        hypot(u, 2 * u) - sqrt(5.0) * u,
        hypot(u, 2 * u, 2 * u) - 3 * u,
        log2(exp2(u)) - u,
        log10(u) * log(10.0) - log(u),
        log1p(expm1(u)) - u,
        erf(u) + erfc(u) - 1,
        asin(sin(u)) - u,
        acos(cos(u)) - u,
        atan(tan(u)) - u,
        atan2(sin(u), cos(u)) - u,
        asinh(sinh(u)) - u,
        acosh(cosh(u + 1)) - u - 1,
        atanh(tanh(u)) - u,
        abs(-u) + fabs(-u) - 2 * u,
        fmin(u, 2.0) + 2 * fmax(u, 0.0) - 3 * u,
        min(u, S(2.0)) + 2 * max(u, S(0.0)) - 3 * u,
        floor(u) + 2 * ceil(u) + round(u + 2.5) - 5,
        1 / u * u - 1,
        (u > 0 ? u : -u) + (u < 1 ? u : -u) + (u != 2 ? u : -u) - 3 * u,
        (u <= 0 ? -u : u) + (u >= 1 ? -u : u) + (u == 2 ? -u : u) - 3 * u,
        S(std::array{1.0, 0.0, 1.0}.at(static_cast<std::size_t>(obrechkoff::value(u) + 1)))};
    ypp[0] -= y[0];  // It arrives as zero.
    for (const S& zero : zeros) ypp[0] += zero;
  }
};
