// SuperLU, for much fill in one process. It ends the process if one of its small allocations fails, so the
// traits cover all that it allocates, and the caller must have made sure of that much.

#include <obrechkoff/config.h>

#if OBRECHKOFF_HAVE_SUPERLU

#include <slu_zdefs.h>

#include <algorithm>

#include "sparse/blas_threads.hpp"
#include "sparse/direct_solver.hpp"
#include "sparse/scaling.hpp"
#include "sparse/supernodes.hpp"

namespace obrechkoff::detail {
namespace {

// The questions that sp_ienv answers.
enum Tuning { panel_width = 1, relaxed_width = 2, widest_supernode = 3, expected_fill = 6 };

// Zeros that SuperLU stores to make small supernodes larger.
constexpr double padding = 1.05;

struct SuperLuPlan {
  const Pattern& pattern;
  std::vector<int> steps;
  double capacity;  // Of the blocks of L, which also hold the triangles of U above them.
};

// When the factors cannot grow, SuperLU returns and leaves them allocated, as it does its work space, to
// which nothing points. A later version may free them itself.
void release_unfinished([[maybe_unused]] const GlobalLU_t& storage) {
#if SUPERLU_MAJOR_VERSION <= 7
  for (void* array : std::initializer_list<void*>{storage.xsup, storage.supno, storage.lsub, storage.xlsub,
                                                  storage.lusup, storage.xlusup, storage.ucol, storage.usub,
                                                  storage.xusub, storage.expanders}) {
    if (array != nullptr) SUPERLU_FREE(array);
  }
#endif
}

class SuperLuFactors final : public Factors {
 public:
  explicit SuperLuFactors(const SuperLuPlan& plan)
      : plan_(plan),
        scales_(plan.steps.size()),
        row_steps_(scales_.size()),
        x_(scales_.size()),
        work_(x_.size()) {}
  ~SuperLuFactors() override { release(); }

  Result factor(std::span<Complex> values) override {
    release();
    if (!equilibrate(plan_.pattern, values, scales_)) return Result::singular;
    const Result result = eliminate(values);
    if (result != Result::factored) release();
    return result;
  }

  void solve(std::span<Complex> right) override {
    const auto& l = *static_cast<const SCformat*>(lower_.Store);
    const Supernodes nodes{l.nsuper + 1, l.sup_to_col,   l.rowind_colptr,
                           l.rowind,     l.nzval_colptr, static_cast<const Complex*>(l.nzval)};
    for (std::size_t i = 0; i < right.size(); ++i) x_[row_steps_[i]] = right[i] * scales_[i];
    nodes.solve_lower(x_.data(), work_.data());
    const auto& u = *static_cast<const NCformat*>(upper_.Store);
    nodes.solve_upper({u.colptr, u.rowind, static_cast<const Complex*>(u.nzval)}, x_.data());
    for (std::size_t i = 0; i < right.size(); ++i) right[i] = x_[plan_.steps[i]] * scales_[i];
  }

 private:
  Result eliminate(std::span<Complex> values) {
    const Pattern& pattern = plan_.pattern;
    superlu_options_t options;
    set_default_options(&options);
    options.ColPerm = MY_PERMC;
    options.SymmetricMode = YES;  // In which it keeps the order of the columns.
    options.DiagPivotThresh = pivot_threshold;
    std::vector<int> steps = plan_.steps;
    std::vector<int> tree(steps.size());

    NCformat columns{static_cast<int>(values.size()), values.data(), const_cast<int*>(pattern.rows.data()),
                     const_cast<int*>(pattern.starts.data())};
    SuperMatrix matrix{SLU_NC, SLU_Z, SLU_GE, pattern.size(), pattern.size(), &columns};
    SuperMatrix permuted;
    sp_preorder(&options, &matrix, steps.data(), tree.data(), &permuted);
    // This count only sizes the first allocation. SuperLU's own guess is far too large or, with much fill,
    // too small, and growing holds two copies at once.
    static_cast<NCPformat*>(permuted.Store)->nnz =
        static_cast<int>(plan_.capacity / sp_ienv(expected_fill)) + 1;

    SuperLUStat_t statistics;
    StatInit(&statistics);
    GlobalLU_t storage{};
    int status = 0;
    {
      const BlasThreads one(1);
      zgstrf(&options, &permuted, sp_ienv(relaxed_width), sp_ienv(panel_width), tree.data(), nullptr, 0,
             steps.data(), row_steps_.data(), &lower_, &upper_, &storage, &statistics, &status);
    }
    StatFree(&statistics);
    Destroy_CompCol_Permuted(&permuted);
    // Without factors the status is a count of bytes, which may have overflowed.
    if (lower_.Store != nullptr) return status == 0 ? Result::factored : Result::singular;
    release_unfinished(storage);
    return Result::out_of_memory;
  }

  void release() {
    if (upper_.Store != nullptr) Destroy_CompCol_Matrix(&upper_);
    if (lower_.Store != nullptr) Destroy_SuperNode_Matrix(&lower_);
    lower_ = upper_ = {};
  }

  const SuperLuPlan& plan_;
  std::vector<double> scales_;
  std::vector<int> row_steps_;
  std::vector<Complex> x_;
  std::vector<Complex> work_;
  SuperMatrix lower_{};
  SuperMatrix upper_{};
};

double capacity_for(const Ordering& ordering) {
  const auto size = static_cast<double>(ordering.order.size());
  const double triangles = std::min(ordering.entries, size * sp_ienv(widest_supernode) / 2);
  return padding * ordering.entries + triangles + size * sp_ienv(relaxed_width);
}

class SuperLu final : public DirectSolver {
 public:
  SuperLu(const Pattern& pattern, const Ordering& ordering)
      : plan_{pattern, ordering.steps(), capacity_for(ordering)}, entries_(ordering.entries) {
    // Growth by half, for pivots off the diagonal, must still be countable, and so must the bytes of the work
    // space, which is a panel and a column.
    require_indexable(
        std::max(1.5 * plan_.capacity, 1.0 * sizeof(Complex) * pattern.size() * (sp_ienv(panel_width) + 1)),
        traits());
  }

  [[nodiscard]] Traits traits() const override {
    const double size = plan_.pattern.size();
    // Values and indices each get the whole capacity, but L has indices only for its supernodes.
    constexpr double entry = sizeof(Complex) + sizeof(int);
    constexpr double vectors = 5 * sizeof(Complex);
    const Memory lower{sizeof(Complex) * plan_.capacity + vectors * size,
                       entry * plan_.capacity + vectors * size};
    const Memory upper{entry * entries_, entry * plan_.capacity};
    const double panels = size * (vectors + (entry + sizeof(int)) * sp_ienv(panel_width));
    return {.kind = DirectChoice::superlu,
            .kept = lower + upper,
            .working = Memory{panels, panels} + blas_buffer,
            .threaded = entries_ > least_threaded_factor};
  }

  std::unique_ptr<Factors> make_factors() override { return std::make_unique<SuperLuFactors>(plan_); }

 private:
  SuperLuPlan plan_;
  double entries_;
};

}  // namespace

std::unique_ptr<DirectSolver> make_superlu(const Pattern& pattern, const Ordering& ordering) {
  return std::make_unique<SuperLu>(pattern, ordering);
}

}  // namespace obrechkoff::detail

#endif
