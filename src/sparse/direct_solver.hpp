// One interface for the direct solvers of complex sparse systems. Across ranks, every call is collective.
#pragma once

#include <complex>
#include <memory>
#include <span>

#include "sparse/memory.hpp"
#include "sparse/ordering.hpp"
#include "sparse/pencil.hpp"

namespace obrechkoff::detail {

using Complex = std::complex<double>;

// In the order of the OBR_DIRECT_ constants.
enum class DirectChoice { automatic, klu, superlu, mumps, ldlt };

const char* name_of(DirectChoice choice);

// Whether this build has that solver, or for `automatic` one that needs no MPI.
bool is_built(DirectChoice choice);

// Throws unless that solver, or for `automatic` any, can serve these ranks.
void require_usable(DirectChoice choice, const Ranks& ranks);

// The factors of one matrix.
class Factors {
 public:
  enum class Result { factored, singular, needs_pivoting, out_of_memory };  // From best to worst.

  Factors() = default;
  Factors(const Factors&) = delete;
  Factors& operator=(const Factors&) = delete;
  virtual ~Factors() = default;

  // The values follow the pattern, and may be overwritten. The factors replace any earlier ones.
  virtual Result factor(std::span<Complex> values) = 0;

  // In place, on this rank's components.
  virtual void solve(std::span<Complex> right) = 0;
};

// The analysis of one pattern, which must outlive it, as it must outlive its factors.
class DirectSolver {
 public:
  struct Traits {
    DirectChoice kind;
    Memory kept;             // By the factors of one matrix.
    Memory working;          // Besides, while they are formed.
    bool symmetric = false;  // It relies on symmetric values.
    bool threaded = false;   // Its factors may, and are large enough to, work side by side on threads.
  };

  DirectSolver() = default;
  DirectSolver(const DirectSolver&) = delete;
  DirectSolver& operator=(const DirectSolver&) = delete;
  virtual ~DirectSolver() = default;

  [[nodiscard]] virtual Traits traits() const = 0;

  // Empty ones. This alone is not collective.
  virtual std::unique_ptr<Factors> make_factors() = 0;
};

// The automatic choice is MUMPS across ranks; else KLU if the predicted fill is little, and if it is much,
// LDLT or SuperLU. LDLT, even if chosen, gives way where the matrices are not symmetric or need pivoting.
std::unique_ptr<DirectSolver> make_direct_solver(const Pencil& pencil, DirectChoice choice,
                                                 const Ranks& ranks, int threads, bool pivoting);

// Throws if a factor with so many entries is beyond 32-bit indices.
void require_indexable(double entries, const DirectSolver::Traits& traits);

// Each exists only in builds with its library.
std::unique_ptr<DirectSolver> make_klu(const Pattern& pattern, const Ordering& ordering);
std::unique_ptr<DirectSolver> make_superlu(const Pattern& pattern, const Ordering& ordering);
std::unique_ptr<DirectSolver> make_ldlt(const Pattern& pattern, const Ordering& ordering);
std::unique_ptr<DirectSolver> make_mumps(const Pattern& pattern, bool symmetric, const Ranks& ranks,
                                         int threads);

// With fewer entries in L, waking a thread takes longer than a solve.
inline constexpr double least_threaded_factor = 1e4;

}  // namespace obrechkoff::detail
