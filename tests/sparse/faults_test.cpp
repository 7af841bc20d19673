// The direct solvers of one process under faults, through the C API. Their libraries' allocators fail too.

#include <dlfcn.h>
#include <gmock/gmock.h>

#include <csignal>
#include <map>

#include "support/solver_faults.hpp"

#if OBRECHKOFF_HAVE_KLU
#include <SuiteSparse_config.h>
#endif

namespace obrechkoff::test {
namespace {

using testing::HasSubstr;

std::vector<SolverCase> solvers() {
  std::vector<SolverCase> built;
  if (OBRECHKOFF_HAVE_KLU) built.push_back({"KLU", OBR_DIRECT_KLU, "KLU", SolverCase::unsymmetric});
  if (OBRECHKOFF_HAVE_SUPERLU)
    built.push_back({"SuperLU", OBR_DIRECT_SUPERLU, "SuperLU", SolverCase::unsymmetric});
  if (OBRECHKOFF_HAVE_BLAS) {
    const char* pivoting = built.front().in_use;
    built.push_back({"LDLT", OBR_DIRECT_LDLT, "LDLT"});
    built.push_back({"LDLTGivingWay", OBR_DIRECT_LDLT, pivoting, SolverCase::without_diagonal});
  }
  return built;
}

INSTANTIATE_TEST_SUITE_P(, SolverFaults, testing::ValuesIn(solvers()), testing::PrintToStringParamName());

// Takes the first step while `fault` holds, and one more after it. Returns the flag of the first.
template <class Fault>
int first_step_with(const SolverCase& solver, Grid grid, const char* cause, const Fault& fault) {
  const auto run = solver.start(grid);
  fault(true);
  const int flag = run->evolve(GridRun::step);
  fault(false);
  if (flag != OBR_SUCCESS) {
    EXPECT_EQ(flag, OBR_MEM_FAIL);
    EXPECT_THAT(run->messages, HasSubstr(cause));
  }
  expect_recovery(*run, solver);
  return flag;
}

// Of another library: so many succeed, and the next fails.
long successes_left = -1;

[[maybe_unused]] bool next_fails() { return successes_left >= 0 && successes_left-- == 0; }

// Each allocation fails in turn, or ever fewer of them if `growth` is above 1. Returns how many have.
[[maybe_unused]] int fail_foreign_allocations(const SolverCase& solver, Grid grid, long growth) {
  int count = 0;
  for (long place = 0; !testing::Test::HasFailure(); place = growth * place + 1, ++count) {
    SCOPED_TRACE(place);
    bool struck = false;
    const int flag = first_step_with(solver, grid, "out of memory", [&](bool holds) {
      struck = std::exchange(successes_left, holds ? place : -1) < 0;
    });
    EXPECT_EQ(flag != OBR_SUCCESS, struck);
    if (!struck) break;
  }
  return count;
}

#if OBRECHKOFF_HAVE_KLU

void use_in_suitesparse(void* (*allocate)(std::size_t)) {
#if SUITESPARSE_MAIN_VERSION >= 7
  SuiteSparse_config_malloc_func_set(allocate);
#else
  SuiteSparse_config.malloc_func = allocate;
#endif
}

TEST(LibraryFaults, EachAllocationOfAmdAndKlu) {
  use_in_suitesparse([](std::size_t size) { return next_fails() ? nullptr : malloc(size); });
  EXPECT_GT(fail_foreign_allocations({"", OBR_DIRECT_KLU, "KLU"}, {4}, 1), 20);
  use_in_suitesparse(malloc);
}

#endif

#if OBRECHKOFF_HAVE_METIS

int signal_in_metis = 0;
bool metis_is_watched = false;

// It fills enough to be ordered by METIS.
constexpr Grid filling{12};

const SolverCase any_solver{"", OBR_DIRECT_AUTO, ""};

// METIS reports a failed allocation to itself by a signal, which a worker thread may well have blocked.
TEST(LibraryFaults, AllocationsOfMetis) {
  signal_in_metis = SIGABRT;
  sigset_t blocked{};
  sigset_t before{};
  sigaddset(&blocked, SIGABRT);
  pthread_sigmask(SIG_BLOCK, &blocked, &before);
  const int failures = fail_foreign_allocations(any_solver, filling, 12);
  pthread_sigmask(SIG_SETMASK, &before, &blocked);
  if (!metis_is_watched) GTEST_SKIP() << "this METIS keeps its allocator to itself";
  EXPECT_GT(failures, 2);
  EXPECT_EQ(sigismember(&blocked, SIGABRT), 1);
}

TEST(LibraryFaults, ARequestToTerminateDuringMetisReachesItsHandler) {
  signal_in_metis = SIGTERM;
  static volatile std::sig_atomic_t handled = 0;
  const auto before = std::signal(SIGTERM, [](int) { handled = 1; });
  const auto run = any_solver.start(filling);
  successes_left = 100;
  expect_recovery(*run, any_solver);
  successes_left = -1;
  std::signal(SIGTERM, before);
  if (!metis_is_watched) GTEST_SKIP() << "this METIS keeps its allocator to itself";
  EXPECT_EQ(handled, 1);
}

#endif

#if OBRECHKOFF_HAVE_SUPERLU

constexpr std::size_t no_limit = -1;
std::size_t superlu_limit = no_limit;
std::map<void*, std::size_t> superlu_blocks;
bool superlu_is_watched = false;

// SuperLU ends the process if it cannot get an array of integers, so only larger blocks are refused. It then
// begins with less than was planned, and fails at the start, in its work space, or as the factors grow.
TEST(LibraryFaults, LargeAllocationsOfSuperLu) {
  constexpr Grid grid{10};
  const auto unknowns = static_cast<std::size_t>(grid.size());
  int failures = 0;
  for (std::size_t limit = 200 * unknowns; !HasFailure(); limit *= 2) {
    SCOPED_TRACE(limit);
    const int flag = first_step_with({"", OBR_DIRECT_SUPERLU, "SuperLU", SolverCase::without_diagonal}, grid,
                                     "SuperLU ran out of memory",
                                     [&](bool holds) { superlu_limit = holds ? limit : no_limit; });
    // Its work space is lost in each of the two factorisations, as nothing points to it; the factors are not.
    std::size_t lost = 0;
    for (const auto& [block, size] : std::exchange(superlu_blocks, {})) lost += size, free(block);
    EXPECT_LE(lost, flag == OBR_SUCCESS ? 0 : unknowns * 2 * 800);
    if (flag == OBR_SUCCESS) break;
    ++failures;
  }
  if (!superlu_is_watched) GTEST_SKIP() << "this SuperLU keeps its allocator to itself";
  EXPECT_GT(failures, 2);
}

#endif

}  // namespace

// These take the place of the allocators in shared libraries. They are weak, so a static one keeps its own.
extern "C" {

#if OBRECHKOFF_HAVE_METIS
[[gnu::weak]] void* gk_malloc(std::size_t size, char* purpose) {
  static const auto original = reinterpret_cast<void* (*)(std::size_t, char*)>(dlsym(RTLD_NEXT, "gk_malloc"));
  metis_is_watched = true;
  if (!next_fails()) return original(size, purpose);
  std::raise(signal_in_metis);
  return nullptr;
}
#endif

#if OBRECHKOFF_HAVE_SUPERLU
[[gnu::weak]] void* superlu_malloc(std::size_t size) {
  const AllocationFaults::Pause pause;
  superlu_is_watched = true;
  return size > superlu_limit ? nullptr : superlu_blocks.emplace(malloc(size), size).first->first;
}

[[gnu::weak]] void superlu_free(void* block) {
  superlu_blocks.erase(block);
  free(block);
}
#endif
}

}  // namespace obrechkoff::test
