// Turns the failure of a step that cannot be retried into an error that names its cause.
#pragma once

#include <obrechkoff/detail/methods/problem.hpp>
#include <obrechkoff/error.hpp>
#include <string>

namespace obrechkoff::detail {

// `why` completes a sentence about a step or an output that cannot be retried any shorter.
template <class Space>
[[noreturn]] void give_up(const Problem<Space>& problem, Failure failure, const typename Space::Real& t,
                          const std::string& why, bool retried) {
  const std::string where = message(" at t = ", t, ", ", why);
  switch (failure) {
    case Failure::inaccurate:
    case Failure::unstable:
      fail(OBR_ERR_FAILURE, "the error test failed", where,
           "; the solution may be singular there, as in a collision, or the tolerances may be too tight");
    case Failure::not_finite:
      fail(OBR_CONV_FAILURE, "a value is NaN or infinite", where,
           "; f or another callback returned one, the solution overflowed, or a component has a tolerance of "
           "zero");
    case Failure::force_refused:
      fail(retried ? OBR_REPTD_RHSFUNC_ERR : OBR_UNREC_RHSFUNC_ERR, "f reported a recoverable failure",
           where);
    case Failure::solver_refused:
      fail(OBR_LSETUP_FAIL,
           "the Newton matrix is singular, or a routine of the linear solver reported a failure", where);
    default:
      fail(OBR_CONV_FAILURE, "the nonlinear iteration did not converge", where, "; shorten the step; ",
           problem.advice_on_stiffness());
  }
}

}  // namespace obrechkoff::detail
