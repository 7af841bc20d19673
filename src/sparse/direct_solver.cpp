#include "sparse/direct_solver.hpp"

#include <array>
#include <climits>
#include <cmath>
#include <obrechkoff/error.hpp>

namespace obrechkoff::detail {
namespace {

constexpr bool has_klu = OBRECHKOFF_HAVE_KLU != 0;
constexpr bool has_superlu = OBRECHKOFF_HAVE_SUPERLU != 0;
constexpr bool has_mumps = OBRECHKOFF_HAVE_MUMPS != 0;
constexpr bool has_lu = has_klu || has_superlu;
constexpr bool has_ldlt = OBRECHKOFF_HAVE_BLAS != 0 && has_lu;  // It needs one to fall back on.

}  // namespace

const char* name_of(DirectChoice choice) {
  return std::array{"direct solver", "KLU", "SuperLU", "MUMPS", "LDLT"}[static_cast<std::size_t>(choice)];
}

bool is_built(DirectChoice choice) {
  return std::array{has_lu, has_klu, has_superlu, has_mumps, has_ldlt}[static_cast<std::size_t>(choice)];
}

void require_usable(DirectChoice choice, const Ranks& ranks) {
  if (choice == DirectChoice::automatic && (ranks.distributed() || (!has_lu && has_mumps)))
    choice = DirectChoice::mumps;
  require(is_built(choice), "this copy of the library was built without ",
          choice == DirectChoice::automatic ? "a " : "", name_of(choice),
          ranks.distributed() ? "; across ranks, a matrix needs MUMPS" : "");
  if (choice == DirectChoice::mumps) {
    require(mpi_is_running(), "MUMPS needs MPI, also in one process; call MPI_Init first");
  } else {
    require(!ranks.distributed(), name_of(choice),
            " works in one process; across ranks, a matrix needs MUMPS");
  }
}

void require_indexable(double entries, const DirectSolver::Traits& traits) {
  if (entries < INT_MAX) return;
  fail(OBR_MEM_FAIL, "each factor needs ", std::ceil(traits.kept.resident / 1e6), " MB, more than ",
       name_of(traits.kind), " can index; use MUMPS or a matrix-free solver");
}

std::unique_ptr<DirectSolver> make_direct_solver(const Pencil& pencil, DirectChoice choice,
                                                 const Ranks& ranks, [[maybe_unused]] int threads,
                                                 bool pivoting) {
  require_usable(choice, ranks);
#if OBRECHKOFF_HAVE_MUMPS
  if (choice == DirectChoice::mumps || ranks.distributed() || !has_lu)
    return make_mumps(pencil.pattern(), pencil.symmetric(ranks), ranks, threads);
#endif
  const Ordering ordering = find_ordering(pencil.pattern());
  if (choice == DirectChoice::automatic || choice == DirectChoice::ldlt) {
    const bool blocks = ordering.fills_much();
    if (has_ldlt && !pivoting && (blocks || choice == DirectChoice::ldlt) && pencil.symmetric(ranks)) {
      choice = DirectChoice::ldlt;
    } else {
      choice = has_superlu && (blocks || !has_klu) ? DirectChoice::superlu : DirectChoice::klu;
    }
  }
  std::unique_ptr<DirectSolver> solver;
#if OBRECHKOFF_HAVE_KLU
  if (choice == DirectChoice::klu) solver = make_klu(pencil.pattern(), ordering);
#endif
#if OBRECHKOFF_HAVE_SUPERLU
  if (choice == DirectChoice::superlu) solver = make_superlu(pencil.pattern(), ordering);
#endif
#if OBRECHKOFF_HAVE_BLAS
  if (choice == DirectChoice::ldlt) solver = make_ldlt(pencil.pattern(), ordering);
#endif
  return solver;
}

}  // namespace obrechkoff::detail
