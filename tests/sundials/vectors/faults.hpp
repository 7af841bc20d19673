// The ways in which each callback of the chain can be made to fail, and what must come of it.
#pragma once

#include <gtest/gtest.h>

#include "sundials/vectors/chain.hpp"

namespace fixtures {

struct FaultCase {
  Chain chain;
  Job job;
  Callback callback;
  int fatal_flag;
};

inline std::vector<FaultCase> fault_cases() {
  const Job two_step{.root = true, .until = 1.5};
  const Job newton{.solver = Krylov::spgmr, .side = SUN_PREC_LEFT, .products = true, .until = 1.5};
  const Job differences{
      .method = OBR_COLLOCATION, .solver = Krylov::spbcgs, .side = SUN_PREC_RIGHT, .until = 0.1};
  const Job stiff{.method = OBR_COLLOCATION,
                  .solver = Krylov::spgmr,
                  .side = SUN_PREC_LEFT,
                  .products = true,
                  .until = 0.1};
  const Chain bare;
  const Chain structure{.friction = 3, .mass = 2};
  std::vector<FaultCase> cases{
      {bare, two_step, Callback::force, OBR_RHSFUNC_FAIL},
      {bare, two_step, Callback::roots, OBR_RTFUNC_FAIL},
      {bare, {.method = OBR_COLLOCATION, .until = 1}, Callback::force, OBR_RHSFUNC_FAIL},
      {{.hardening = 0}, {.derivatives = true, .until = 1.5}, Callback::derivatives, OBR_RHSFUNC_FAIL},
      {bare, differences, Callback::force, OBR_RHSFUNC_FAIL},
      {structure, stiff, Callback::mass, OBR_LSOLVE_FAIL}};
  for (const auto& [callback, flag] : {std::pair{Callback::force, OBR_RHSFUNC_FAIL},
                                       {Callback::times_setup, OBR_LSETUP_FAIL},
                                       {Callback::times, OBR_LSOLVE_FAIL},
                                       {Callback::preconditioner_setup, OBR_LSETUP_FAIL},
                                       {Callback::preconditioner, OBR_LSOLVE_FAIL}}) {
    cases.push_back({bare, newton, callback, flag});
    cases.push_back({structure, stiff, callback, flag});
  }
  return cases;
}

inline std::string describe(const FaultCase& c, const Fault& fault) {
  const std::array kinds{"no", "recoverable", "fatal", "NaN"};
  return describe(c.job) + ": " + kinds.at(fault.kind) + (fault.lasting ? " lasting" : "") +
         " fault of callback " + std::to_string(static_cast<int>(c.callback)) + " at its call " +
         std::to_string(fault.call);
}

inline void expect_proper_end(const FaultCase& c, const Fault& fault, const Outcome& outcome) {
  EXPECT_LT(outcome.error, 1e-8) << "what is returned must be right, after a failure too";
  EXPECT_TRUE(outcome.flag == OBR_SUCCESS || !outcome.messages.empty());
  if (fault.kind == Fault::fatal || c.callback == Callback::roots) {
    EXPECT_EQ(outcome.flag, c.fatal_flag) << outcome.messages;
  } else if (outcome.flag != OBR_SUCCESS && !fault.lasting) {
    // Neither the first call nor the output between steps has a shorter step to fall back on.
    EXPECT_TRUE(outcome.flag == OBR_FIRST_RHSFUNC_ERR ||
                outcome.messages.find("in the output") != std::string::npos)
        << outcome.messages;
  }
}

}  // namespace fixtures
