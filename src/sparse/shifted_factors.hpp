// The factors of z^2 M - z D - J for the shifts z in use, and for recent ones as far as memory allows.
#pragma once

#include <list>
#include <span>
#include <vector>

#include "sparse/direct_solver.hpp"

namespace obrechkoff::detail {

// Across ranks, every call but `forget` and `kind` is collective, and a failure is the same on all.
class ShiftedFactors {
 public:
  enum class Outcome { kept, factored, singular };

  ShiftedFactors(const Pencil& pencil, DirectChoice choice, const Ranks& ranks, int threads)
      : pencil_(pencil), choice_(choice), ranks_(ranks), threads_(threads) {}

  // Call `forget` before the matrices change, and `renew` once they have.
  void forget();
  void renew(bool new_pattern);

  // Puts these shifts in use, and factors those that are not at hand. Throws if they do not fit in memory.
  Outcome select(std::span<const Complex> shifts);

  // In place, with one vector for each shift in use. False if their factorisation had failed.
  bool solve(std::span<std::vector<Complex>> right);

  // The solver in use, once there is one.
  [[nodiscard]] DirectChoice kind() const { return solver_ ? traits_.kind : choice_; }

 private:
  struct Entry {
    std::unique_ptr<Factors> factors;
    Complex shift = 0;    // Zero while they hold nothing of use.
    bool filled = false;  // They have their memory.
  };

  std::size_t affordable(std::size_t in_use);
  void provide(std::size_t missing);
  Factors::Result factor(Entry& entry, Complex shift);

  template <class Work>
  void side_by_side(std::size_t count, const Work& work) const;

  const Pencil& pencil_;
  DirectChoice choice_;
  Ranks ranks_;
  int threads_;
  bool pivoting_ = false;  // A matrix has needed it, so the next ones will.
  std::unique_ptr<DirectSolver> solver_;
  DirectSolver::Traits traits_{};
  std::list<Entry> recent_;  // The latest first.
  std::vector<Entry*> in_use_;
};

}  // namespace obrechkoff::detail
