#pragma once

#include <algorithm>
#include <boost/numeric/odeint/stepper/controlled_step_result.hpp>
#include <stdexcept>

#include "solver.hpp"

namespace bench {

// odeint's integrate_adaptive from 0 to `end`, but with a limit on the steps.
template <class Real>
void take_controlled_steps(auto& stepper, const auto& system, auto& state, Real end) {
  Real t = 0;
  Real step = end / 1000;
  for (long attempts = 0; t < end; ++attempts) {
    if (attempts == max_steps) throw std::runtime_error("odeint took too many steps");
    const bool last = step >= end - t;
    if (last) step = end - t;
    if (stepper.try_step(system, state, t, step) == boost::numeric::odeint::success && last) return;
  }
}

}  // namespace bench
