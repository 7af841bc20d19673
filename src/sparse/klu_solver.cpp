// KLU, for little fill: it has no dense blocks and hardly any overhead.

#include <obrechkoff/config.h>

#if OBRECHKOFF_HAVE_KLU

#include <klu.h>

#include <new>

#include "sparse/direct_solver.hpp"

namespace obrechkoff::detail {
namespace {

// An index and a value for each entry of L and of U, of which KLU first allocates a fifth too many.
constexpr double bytes_per_entry = 2 * (sizeof(int) + sizeof(Complex));
constexpr double first_excess = 1.2;
constexpr double bytes_per_unknown = 160;

// Old pivots are given up when they let the entries grow by more than the inverse of this.
constexpr double least_reciprocal_growth = 1e-4;

// Structures have nearly symmetric patterns and a strong diagonal, so no block triangular form is sought.
klu_common defaults() {
  klu_common common;
  klu_defaults(&common);
  common.btf = 0;
  return common;
}

double* interleaved(std::span<Complex> numbers) { return reinterpret_cast<double*>(numbers.data()); }

// KLU reads its input through pointers that are not const.
int* writable(const std::vector<int>& indices) { return const_cast<int*>(indices.data()); }

class KluFactors final : public Factors {
 public:
  KluFactors(const Pattern& pattern, klu_symbolic* symbolic) : pattern_(pattern), symbolic_(symbolic) {}
  ~KluFactors() override { klu_z_free_numeric(&numeric_, &common_); }

  Result factor(std::span<Complex> values) override {
    int* starts = writable(pattern_.starts);
    int* rows = writable(pattern_.rows);
    double* entries = interleaved(values);
    // The old pivots save the search and the allocation.
    if (numeric_ != nullptr && klu_z_refactor(starts, rows, entries, symbolic_, numeric_, &common_) != 0 &&
        klu_z_rgrowth(starts, rows, entries, symbolic_, numeric_, &common_) != 0 &&
        common_.rgrowth > least_reciprocal_growth) {
      return Result::factored;
    }
    klu_z_free_numeric(&numeric_, &common_);
    numeric_ = klu_z_factor(starts, rows, entries, symbolic_, &common_);
    if (numeric_ != nullptr) return Result::factored;
    return common_.status == KLU_SINGULAR ? Result::singular : Result::out_of_memory;
  }

  void solve(std::span<Complex> right) override {
    klu_z_solve(symbolic_, numeric_, static_cast<int>(right.size()), 1, interleaved(right), &common_);
  }

 private:
  const Pattern& pattern_;
  klu_symbolic* symbolic_;
  klu_common common_ = defaults();
  klu_numeric* numeric_ = nullptr;
};

class Klu final : public DirectSolver {
 public:
  Klu(const Pattern& pattern, const Ordering& ordering)
      : pattern_(pattern),
        entries_(ordering.entries),
        symbolic_(klu_analyze_given(pattern.size(), writable(pattern.starts), writable(pattern.rows),
                                    writable(ordering.order), writable(ordering.order), &common_)) {
    if (symbolic_ == nullptr) throw std::bad_alloc();  // The pattern and the order are valid.
    // Without it KLU would guess, and copy the factors as they outgrow the guess.
    symbolic_->Lnz[0] = entries_;
  }
  ~Klu() override { klu_free_symbolic(&symbolic_, &common_); }

  [[nodiscard]] Traits traits() const override {
    const double bytes = bytes_per_entry * entries_ + bytes_per_unknown * pattern_.size();
    return {.kind = DirectChoice::klu,
            .kept = {bytes, bytes},
            .working = {0, (first_excess - 1) * bytes},
            .threaded = entries_ > least_threaded_factor};
  }

  std::unique_ptr<Factors> make_factors() override {
    return std::make_unique<KluFactors>(pattern_, symbolic_);
  }

 private:
  const Pattern& pattern_;
  double entries_;
  klu_common common_ = defaults();
  klu_symbolic* symbolic_;
};

}  // namespace

std::unique_ptr<DirectSolver> make_klu(const Pattern& pattern, const Ordering& ordering) {
  return std::make_unique<Klu>(pattern, ordering);
}

}  // namespace obrechkoff::detail

#endif
