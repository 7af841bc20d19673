// The verdict on made-up results: it must pass the right ones, and catch each kind of fault.
#include "battery/verdict.hpp"

#include <gtest/gtest.h>

#include "battery/models.hpp"

namespace battery {
namespace {

class Judging : public testing::Test {
 protected:
  void pose(const Problem& problem, unsigned causes, Roots roots = Roots::none) {
    family.causes = causes;
    trial = {&family, problem, 1e-9, {.roots = roots}, {2, 10}, solve(problem, {2, 10}), {}};
    trial.sensitivity = sensitivity(problem, trial.times, trial.solution).value_or(Sensitivity{});
    for (const State<Real>& s : trial.solution.outputs) result.outputs.push_back(converted<double>(s));
    result.roots.assign(trial.solution.roots.begin(), trial.solution.roots.end());
    result.reached = 10;
  }
  Outcome outcome(const Method& method = collocation) { return judge(trial, method, result).outcome; }

  Family family{"", no_cause, nullptr};
  Trial trial;
  Result result;
};

TEST_F(Judging, CatchesAnErrorInPositionOrVelocity) {
  pose(wall(1e6, 0.5), rounding);
  State<double>& end = result.outputs.back();
  for (double* value : {end.y.data(), end.v.data()}) {
    EXPECT_EQ(outcome(), Outcome::right);
    *value += 1e-5;
    EXPECT_EQ(outcome(), Outcome::silent);
    *value -= 1e-5;
  }
  end.y[0] = NAN;
  EXPECT_EQ(outcome(), Outcome::silent);
}

TEST_F(Judging, CatchesExtraAndMissedRoots) {
  pose(wall(1e6, 0.5), rounding, Roots::reset);
  EXPECT_EQ(outcome(), Outcome::right);
  result.roots.push_back(9.9);
  EXPECT_EQ(outcome(), Outcome::silent);
  result.roots.resize(result.roots.size() - 2);
  EXPECT_EQ(outcome(), Outcome::silent);
}

TEST_F(Judging, StiffnessIsACauseOnlyWithoutASolver) {
  pose(van_der_pol(20), stiffness);
  result.messages = {{OBR_WARNING, "Stiffness limits the step"}};
  EXPECT_EQ(outcome(collocation), Outcome::flagged);
  EXPECT_EQ(outcome(collocation_matrix), Outcome::false_message);
}

TEST_F(Judging, StickingMayBeRefusedOnceItIsNearButMayNotCrawl) {
  pose(friction(0.3), sticking);
  result.outputs.pop_back();
  result.flag = OBR_ERR_FAILURE;
  result.messages = {{OBR_ERR_FAILURE, "the mass sticks"}};
  result.reached = 3;
  EXPECT_EQ(outcome(), Outcome::false_message);
  result.reached = trial.problem.sticks_at;
  EXPECT_EQ(outcome(), Outcome::stuck);
  result.exhausted = true;
  EXPECT_EQ(outcome(), Outcome::crawl);
}

}  // namespace
}  // namespace battery
