// The extended precision of these experiments.
#pragma once

#include <boost/multiprecision/cpp_bin_float.hpp>

namespace paper {

using Extended =
    boost::multiprecision::number<boost::multiprecision::cpp_bin_float<60>, boost::multiprecision::et_off>;

}  // namespace paper
