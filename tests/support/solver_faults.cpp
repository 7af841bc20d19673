// Across ranks, one of them has the fault, and none may leave a test before the others.

#include "support/solver_faults.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cfloat>

#include "support/failing_new.hpp"

bool obrechkoff::test::allocation_fails(std::size_t size) { return allocation_faults.strikes(size); }

namespace obrechkoff::test {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;

constexpr Grid small{4};

int attach(GridRun& run, const SolverCase& solver) {
  const int flag = run.attach();
  return flag == OBR_SUCCESS ? ObrechkoffSetDirectSolver(run.mem, solver.which) : flag;
}

bool is_at_fault(const GridRun& run, const SolverCase& solver) {
  return solver.on_last_rank ? run.first + run.count == run.grid.size() : run.first == 0;
}

bool on_any_rank(const GridRun& run, bool condition) {
  const GridRun::Values all = run.gather(GridRun::Values(run.count, condition ? 1 : 0));
  return std::find(all.begin(), all.end(), 1) != all.end();
}

// After a step that has failed, the next takes a new Jacobian.
void fail_a_step(GridRun& run) {
  const AllocationFaults::Pause pause;
  run.force_status = [](double) { return 1; };
  EXPECT_LT(run.evolve(run.t + GridRun::step), 0);
  run.force_status = [](double) { return 0; };
  run.messages.clear();
}

// In the last row of the rank, and far from the stencil.
int add_entry(SUNMatrix matrix, double value) {
  sunindextype& end = SM_INDEXPTRS_S(matrix)[SM_ROWS_S(matrix)];
  SM_INDEXVALS_S(matrix)[end] = 0;
  SM_DATA_S(matrix)[end++] = value;
  return 0;
}

void expect_failure(GridRun& run, int flag, const char* cause) {
  const double before = run.t;
  EXPECT_EQ(run.evolve(run.t + GridRun::step), flag);
  EXPECT_THAT(std::exchange(run.messages, ""), HasSubstr(cause));
  EXPECT_EQ(run.t, before);
}

// Through two analyses, the second of a new pattern. Across ranks it begins with the first Jacobian, as the
// ranks do not agree on a vector that one of them lacks. Returns whether to go on.
bool fail_next_allocation(const SolverCase& solver) {
  const auto run = solver.start(small);
  const bool at_fault = is_at_fault(*run, solver);
  bool started = run->count == small.size();
  run->after_jacobian = [&](SUNMatrix j) {
    if (at_fault && !std::exchange(started, true)) allocation_faults.start_trial();
    return at_fault && run->t > 0 ? add_entry(j, 0) : 0;
  };
  if (started) allocation_faults.start_trial();
  int flag = run->evolve(GridRun::step);
  if (flag == OBR_SUCCESS) {
    fail_a_step(*run);
    flag = run->evolve(2 * GridRun::step);
  }
  const bool struck = on_any_rank(*run, allocation_faults.end_trial());
  // A stream keeps the exception to itself, and the step goes on without what the kernel's file would tell.
  if (flag != OBR_SUCCESS) {
    EXPECT_TRUE(struck);
    EXPECT_EQ(flag, OBR_MEM_FAIL);
    EXPECT_THAT(run->messages, ContainsRegex("out of memory|could not allocate"));
  }
  expect_recovery(*run, solver);
  return !on_any_rank(*run, testing::Test::HasFailure()) && struck;
}

TEST_P(SolverFaults, EachAllocationMayFail) {
  expect_recovery(*GetParam().start(small), GetParam());  // What is static has been allocated after this.
  const long blocks = blocks_in_use();
  int trials = 0;
  while (fail_next_allocation(GetParam())) ++trials;
  allocation_faults.forget();
  EXPECT_EQ(blocks_in_use(), blocks) << "in trial " << trials;
  EXPECT_GT(trials, 50);
}

TEST_P(SolverFaults, ASingularMatrix) {
  const auto run = GetParam().start(small);
  expect_recovery(*run, GetParam());
  const auto scale = run->scale;
  const int lost = GetParam().on_last_rank ? small.size() - 1 : 0;
  // Without any equations, a symmetric matrix is singular; with one missing, an unsymmetric one.
  for (const bool all : {true, false}) {
    run->scale = [&](int i) { return all || i == lost ? 0 : scale(i); };
    EXPECT_EQ(attach(*run, GetParam()), OBR_SUCCESS);
    expect_failure(*run, OBR_LSETUP_FAIL, "singular");
    run->scale = scale;
    EXPECT_EQ(attach(*run, GetParam()), OBR_SUCCESS);
    expect_recovery(*run, GetParam());
  }
}

TEST_P(SolverFaults, AJacobianThatIsNotFinite) {
  const auto run = GetParam().start(small);
  expect_recovery(*run, GetParam());
  for (const double bad : {NAN, INFINITY}) {
    fail_a_step(*run);
    if (is_at_fault(*run, GetParam())) run->after_jacobian = [&](SUNMatrix j) { return add_entry(j, bad); };
    expect_failure(*run, OBR_CONV_FAILURE, "NaN or infinite");
    run->after_jacobian = [](SUNMatrix) { return 0; };
    expect_recovery(*run, GetParam());
  }
}

// M, D and J are finite, but M / h^2 is not.
TEST_P(SolverFaults, ANewtonMatrixThatOverflows) {
  const auto run = GetParam().start(small);
  expect_recovery(*run, GetParam());
  SUNMatrix mass = run->matrix(run->terms.mass);
  if (is_at_fault(*run, GetParam())) SM_DATA_S(mass)[0] = DBL_MAX / 1e3;
  EXPECT_EQ(ObrechkoffSetMassMatrix(run->mem, mass), OBR_SUCCESS);
  EXPECT_LT(run->evolve(run->t + GridRun::step), 0);
  EXPECT_THAT(run->messages, ContainsRegex("singular|NaN or infinite"));
  EXPECT_EQ(attach(*run, GetParam()), OBR_SUCCESS);
  expect_recovery(*run, GetParam());
}

TEST_P(SolverFaults, APatternThatChanges) {
  const auto run = GetParam().start(small);
  const auto change = [&](int (*after_jacobian)(SUNMatrix)) {
    fail_a_step(*run);
    if (is_at_fault(*run, GetParam())) run->after_jacobian = after_jacobian;
  };
  expect_recovery(*run, GetParam());
  change([](SUNMatrix j) { return add_entry(j, 0); });
  expect_recovery(*run, GetParam());
  change([](SUNMatrix j) { return SM_INDEXVALS_S(j)[1] = small.size(), 0; });
  expect_failure(*run, OBR_ILL_INPUT, "entry 1 of J has the index 64");
  // The same pattern as before, but not the symmetry.
  run->after_jacobian = [&](SUNMatrix j) { return is_at_fault(*run, GetParam()) ? add_entry(j, 1e-7) : 0; };
  EXPECT_EQ(run->evolve(run->t + GridRun::step), OBR_SUCCESS) << run->messages;
  EXPECT_THAT(run->statistics(), testing::Not(HasSubstr("LDLT")));
  change([](SUNMatrix) { return 0; });
  expect_recovery(*run, GetParam());
}

GTEST_ALLOW_UNINSTANTIATED_PARAMETERIZED_TEST(SolverFaults);

}  // namespace

std::unique_ptr<GridRun> SolverCase::start(Grid grid) const {
  std::unique_ptr<GridRun> run = make(grid);
  if (kind == unsymmetric) run->scale = [](int i) { return 1.0 + i % 7; };
  // L - 6 I is regular where the side is even.
  if (kind == without_diagonal) run->terms = {{-6, 1}, {150, -25}, {1.5, -0.25}};
  EXPECT_EQ(attach(*run, *this), OBR_SUCCESS) << run->messages;
  return run;
}

void expect_recovery(GridRun& run, const SolverCase& solver) {
  EXPECT_LT(run.error(), 1e-10) << "at t = " << run.t;
  const long iterations = run.counted(ObrechkoffGetNumNonlinSolvIters);
  EXPECT_EQ(run.evolve(run.t + GridRun::step), OBR_SUCCESS) << run.messages;
  EXPECT_LT(run.error(), 1e-10) << "at t = " << run.t;
  EXPECT_LE(run.counted(ObrechkoffGetNumNonlinSolvIters) - iterations, 4);
  EXPECT_THAT(run.statistics(), HasSubstr(solver.in_use));
}

}  // namespace obrechkoff::test
