// The solvers of one process, and the choice among them.

#include <dlfcn.h>
#include <gtest/gtest.h>
#include <omp.h>

#include <csignal>
#include <future>

#include "sparse/blas_threads.hpp"
#include "sparse/matrices.hpp"

namespace obrechkoff::test {
namespace {

using Outcome = ShiftedFactors::Outcome;

const std::vector<Complex> shifts{{0.3, 0.2}, {0.1, 0.4}};

class Solver : public testing::TestWithParam<DirectChoice> {};

TEST_P(Solver, SolvesGridsOfEverySize) {
  for (const int side : {1, 2, 5, 14}) {
    System system(on_grid({side}, 0, -1), GetParam(), 2);
    EXPECT_LT(system.error(shifts), 1e-13) << side;
    EXPECT_EQ(system.factors.kind(), GetParam());
  }
}

TEST_P(Solver, SolvesIrregularMatrices) {
  std::mt19937 random(2);
  for (int size = 1; size < 300; size += 7) {
    System system(at_random(random, size, size * (size % 5), size % 2 == 0), GetParam());
    EXPECT_LT(system.error({{3, 1}}), 1e-11) << size;
  }
}

TEST_P(Solver, PivotsWhereTheDiagonalVanishes) {
  Columns columns = on_grid({6}, 0, -1);
  for (int constraint = 0; constraint < 20; ++constraint) {
    const auto multiplier = static_cast<int>(columns.size());
    columns.push_back({{multiplier, 1.0}, {10 * constraint, 1.0}});
    columns[10 * constraint][multiplier] = 1;
  }
  System system(columns, GetParam());
  EXPECT_LT(system.error({1}), 1e-12);
  EXPECT_NE(system.factors.kind(), DirectChoice::ldlt);
}

TEST_P(Solver, NoticesThatSymmetryIsLost) {
  System system(on_grid({6}, 0, -1), GetParam());
  EXPECT_LT(system.error(shifts), 1e-13);
  system.jacobian.values[1] *= 2;
  system.factors.renew(false);
  EXPECT_LT(system.error(shifts), 1e-13);
}

// Two equal columns, among others that may be empty or singular too. Rounding may hide it.
TEST_P(Solver, SurvivesSingularMatrices) {
  std::mt19937 random(3);
  int reported = 0;
  constexpr int trials = 300;
  for (int trial = 0; trial < trials; ++trial) {
    const int size = 2 + trial % 60;
    Columns columns = at_random(random, size, size * (1 + trial % 5), trial % 2 == 0);
    for (int j = 0; j < size; ++j) columns[j][j] = trial % 3;
    columns[size - 1] = columns[0];
    columns[size - 1][0] -= 1;
    columns[size - 1][size - 1] += 1;
    System system(columns, GetParam());
    if (system.factors.select(std::vector<Complex>{1}) == Outcome::singular) {
      ++reported;
      std::vector<Complex> right(size);
      EXPECT_FALSE(system.factors.solve({&right, 1}));
    }
    EXPECT_LT(system.error({{5, 2}}), 1e-11) << trial;
  }
  EXPECT_GT(reported, trials / 2);
}

TEST_P(Solver, GivesTheSameBitsBesideOtherThreads) {
  const auto work = [&] { return System(on_grid({12}, 0, -1), GetParam(), 2).error(shifts); };
  const double alone = work();
  std::array<std::future<double>, 3> others;
  for (auto& other : others) other = std::async(std::launch::async, work);
  for (auto& other : others) EXPECT_EQ(other.get(), alone);
}

TEST_P(Solver, LeavesTheProcessAsItWas) {
  struct sigaction handler {};
  handler.sa_sigaction = [](int, siginfo_t*, void*) {};
  handler.sa_flags = SA_SIGINFO;
  struct sigaction before {};
  sigaction(SIGTERM, &handler, &before);
  std::srand(5);
  const int draw = std::rand();
  std::srand(5);
  const int threads = omp_get_max_threads();
  EXPECT_LT(System(on_grid({12}, 0, -1), GetParam()).error(shifts), 1e-13);
  EXPECT_EQ(std::rand(), draw);
  EXPECT_EQ(omp_get_max_threads(), threads);
  sigaction(SIGTERM, &before, &handler);
  EXPECT_NE(handler.sa_flags & SA_SIGINFO, 0);
}

TEST_P(Solver, KeepsFactorsByTheirShifts) {
  System system(on_grid({4}, 0, -1), GetParam());
  const std::vector<Complex> more{{1, 1}, {2, 1}, {3, 1}};
  EXPECT_EQ(system.factors.select(shifts), Outcome::factored);
  EXPECT_EQ(system.factors.select(more), Outcome::factored);
  const std::vector<Complex> mixed{more[2], shifts[0] * (1 + 1e-15)};
  EXPECT_EQ(system.factors.select(mixed), Outcome::kept);
  EXPECT_LT(system.error(mixed), 1e-13);
  for (int k = 0; k < 40; ++k) EXPECT_LT(system.error({{4.0 + k, 1}, shifts[0]}), 1e-13);
  EXPECT_EQ(system.factors.select(more), Outcome::factored);
  system.factors.renew(false);
  EXPECT_EQ(system.factors.select(more), Outcome::factored);
}

INSTANTIATE_TEST_SUITE_P(Each, Solver, testing::ValuesIn(built_solvers()),
                         [](const auto& choice) { return name_of(choice.param); });
GTEST_ALLOW_UNINSTANTIATED_PARAMETERIZED_TEST(Solver);

TEST(Choice, FollowsTheFillAndTheSymmetry) {
  if (built_solvers().size() < 3) GTEST_SKIP() << "this build lacks a solver";
  const auto chosen = [](const Columns& columns) {
    return System(columns, DirectChoice::automatic).factors.kind();
  };
  Columns chain(20000);
  for (int j = 1; j < 20000; ++j) chain[j][j - 1] = chain[j - 1][j] = 1;
  EXPECT_EQ(chosen(chain), DirectChoice::klu);
  Columns cube = on_grid({12}, 0, -1);
  EXPECT_EQ(chosen(cube), DirectChoice::ldlt);
  cube[0][1] = 2;
  EXPECT_EQ(chosen(cube), DirectChoice::superlu);
}

TEST(BlasThreads, AreLoweredUntilTheLastUserIsDone) {
  const auto build = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_parallel"));
  if (build == nullptr || build() != 1) GTEST_SKIP() << "the BLAS is not OpenBLAS on POSIX threads";
  const auto get = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_num_threads"));
  const auto set = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
  const int before = get();
  set(3);
  {
    const BlasThreads first(1);
    std::async(std::launch::async, [] { const BlasThreads second(1); }).wait();
    EXPECT_EQ(get(), 1);
  }
  EXPECT_EQ(get(), 3);
  set(before);
}

}  // namespace
}  // namespace obrechkoff::test
