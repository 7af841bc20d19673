// Puts the standard overloads in the global namespace. A templated f calls them unqualified, and <cmath>
// alone leaves only C's there: abs(-0.5) would be 0, and the cosine of a long double a double.
#pragma once

#include <cmath>
#include <cstdlib>

// NOLINTBEGIN(misc-unused-using-decls)
using std::abs, std::fabs, std::fmax, std::fmin, std::ceil, std::floor, std::round;
using std::acos, std::asin, std::atan, std::atan2, std::cos, std::sin, std::tan;
using std::acosh, std::asinh, std::atanh, std::cosh, std::sinh, std::tanh;
using std::cbrt, std::hypot, std::pow, std::sqrt;
using std::erf, std::erfc, std::exp, std::exp2, std::expm1, std::log, std::log10, std::log1p, std::log2;
// NOLINTEND(misc-unused-using-decls)
