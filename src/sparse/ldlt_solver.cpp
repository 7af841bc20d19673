// A = L D L^T in dense blocks on the BLAS, for much fill in symmetric matrices: half the memory of an LU, and
// half its work, in matrix products. It does not pivot. For a structure it need not, as z M + C + K / z has a
// positive definite real part; any other matrix is handed back as soon as a pivot is too small.

#include <obrechkoff/config.h>

#if OBRECHKOFF_HAVE_BLAS

#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <new>

#include "sparse/blas_threads.hpp"
#include "sparse/direct_solver.hpp"
#include "sparse/scaling.hpp"
#include "sparse/supernode_layout.hpp"

// Fortran passes the length of each string after the other arguments.
extern "C" {
void zgemm_(const char*, const char*, const int*, const int*, const int*, const void*, const void*,
            const int*, const void*, const int*, const void*, void*, const int*, std::size_t, std::size_t);
void ztrsm_(const char*, const char*, const char*, const char*, const int*, const int*, const void*,
            const void*, const int*, void*, const int*, std::size_t, std::size_t, std::size_t, std::size_t);
}

namespace obrechkoff::detail {
namespace {

using Block = Supernodes::Block;

constexpr Complex one = 1;
constexpr Complex minus_one = -1;

// A solve streams through the whole factor, and on small pages waits for their addresses.
constexpr std::size_t huge_page = 2 << 20;

struct Free {
  std::align_val_t alignment;
  void operator()(Complex* memory) const { operator delete(memory, alignment); }
};

std::unique_ptr<Complex, Free> allocate(std::size_t count) {
  const std::size_t alignment = count * sizeof(Complex) < 2 * huge_page ? sizeof(Complex) : huge_page;
  const std::size_t bytes = (count * sizeof(Complex) + alignment - 1) / alignment * alignment;
  const Free release{std::align_val_t{alignment}};
  void* memory = operator new(bytes, release.alignment);
#ifdef MADV_HUGEPAGE
  if (alignment == huge_page) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return {static_cast<Complex*>(memory), release};
}

struct LdltPlan {
  const Pattern& pattern;
  std::vector<int> order;
  std::vector<int> steps;
  SupernodeLayout layout;
};

// One factorisation under way. Each supernode in turn is factored, and subtracted from those after it.
class Elimination {
 public:
  Elimination(const LdltPlan& plan, Complex* values)
      : plan_(plan),
        nodes_(plan.layout.with(values)),
        places_(plan.order.size()),
        scaled_(static_cast<std::size_t>(plan.layout.tallest) * SupernodeLayout::widest),
        update_(scaled_.size()) {}

  bool run(std::span<const Complex> matrix) {
    for (int node = 0; node < nodes_.count; ++node) assemble(Block(nodes_, node), matrix);
    const BlasThreads single(1);
    for (int node = 0; node < nodes_.count; ++node) {
      const Block block(nodes_, node);
      if (!factor(block)) return false;
      for (int row = block.width; row < block.height;) row = update(block, row);
    }
    return true;
  }

 private:
  // The values are this object's to write; only the solves must not.
  static Complex* at(const Block& block, int i, int j) { return const_cast<Complex*>(block.at(i, j)); }

  void assemble(const Block& block, std::span<const Complex> matrix) {
    const Pattern& pattern = plan_.pattern;
    std::fill(at(block, 0, 0), at(block, 0, block.width), 0);
    for (int i = 0; i < block.height; ++i) places_[block.rows[i]] = i;
    for (int j = 0; j < block.width; ++j) {
      const int unknown = plan_.order[block.first + j];
      for (int p = pattern.starts[unknown]; p < pattern.starts[unknown + 1]; ++p) {
        const int row = plan_.steps[pattern.rows[p]];
        if (row >= block.first + j) *at(block, places_[row], j) = matrix[p];
      }
    }
  }

  // Divides rows `from` to `to` of a column by its pivot, and keeps them as they were in `scaled_`.
  bool divide(const Block& block, int j, int from, int to) {
    const Complex inverse = one / *at(block, j, j);
    Complex* column = at(block, 0, j);
    Complex* kept = scaled_.data() + static_cast<std::ptrdiff_t>(j) * block.height;
    bool stable = std::isfinite(magnitude(inverse));
    for (int i = from; i < to; ++i) {
      kept[i] = column[i];
      column[i] *= inverse;
      stable &= magnitude(column[i]) * pivot_threshold <= 1;
    }
    return stable;
  }

  // Leaves L in the block and L D in `scaled_`.
  bool factor(const Block& block) {
    for (int j = 0; j < block.width; ++j) {
      const int rows = block.width - j;
      const int column = 1;
      if (j > 0) {
        zgemm_("N", "T", &rows, &column, &j, &minus_one, at(block, j, 0), &block.height, &scaled_[j],
               &block.height, &one, at(block, j, j), &block.height, 1, 1);
      }
      if (!divide(block, j, j + 1, block.width)) return false;
    }
    const int below = block.height - block.width;
    ztrsm_("R", "L", "T", "U", &below, &block.width, &one, at(block, 0, 0), &block.height,
           at(block, block.width, 0), &block.height, 1, 1, 1, 1);
    for (int j = 0; j < block.width; ++j) {
      if (!divide(block, j, block.width, block.height)) return false;
    }
    return true;
  }

  // Subtracts L D L^T from the supernode that holds the column of this row. Returns the first row beyond it.
  int update(const Block& block, int row) {
    const Block target(nodes_, plan_.layout.node_of_column[block.rows[row]]);
    const int* rows = block.rows + row;
    const int height = block.height - row;
    const auto width =
        static_cast<int>(std::lower_bound(rows, rows + height, target.first + target.width) - rows);
    const int* place = target.rows;
    for (int i = 0; i < height; ++i, ++place) {
      if (*place != rows[i]) place = std::lower_bound(place, target.rows + target.height, rows[i]);
      places_[i] = static_cast<int>(place - target.rows);
    }
    const bool in_place = places_[height - 1] - places_[0] == height - 1;
    const Complex keep = in_place ? 1 : 0;
    zgemm_("N", "T", &height, &width, &block.width, &minus_one, at(block, row, 0), &block.height,
           &scaled_[row], &block.height, &keep,
           in_place ? at(target, places_[0], places_[0]) : update_.data(),
           in_place ? &target.height : &height, 1, 1);
    for (int j = 0; j < width && !in_place; ++j) {
      Complex* column = at(target, 0, places_[j]);
      const Complex* change = update_.data() + static_cast<std::ptrdiff_t>(j) * height;
      for (int i = j; i < height; ++i) column[places_[i]] += change[i];
    }
    return row + width;
  }

  const LdltPlan& plan_;
  Supernodes nodes_;
  std::vector<int> places_;
  std::vector<Complex> scaled_;
  std::vector<Complex> update_;
};

class LdltFactors final : public Factors {
 public:
  explicit LdltFactors(const LdltPlan& plan)
      : plan_(plan), scales_(plan.order.size()), x_(scales_.size()), work_(plan.layout.tallest) {}

  Result factor(std::span<Complex> values) override {
    if (!equilibrate(plan_.pattern, values, scales_)) return Result::singular;
    if (!values_) values_ = allocate(static_cast<std::size_t>(plan_.layout.entries));
    return Elimination(plan_, values_.get()).run(values) ? Result::factored : Result::needs_pivoting;
  }

  void solve(std::span<Complex> right) override {
    const Supernodes nodes = plan_.layout.with(values_.get());
    for (std::size_t i = 0; i < right.size(); ++i) x_[plan_.steps[i]] = right[i] * scales_[i];
    nodes.solve_lower(x_.data(), work_.data());
    nodes.solve_mirrored(x_.data(), work_.data());
    for (std::size_t i = 0; i < right.size(); ++i) right[i] = x_[plan_.steps[i]] * scales_[i];
  }

 private:
  const LdltPlan& plan_;
  std::vector<double> scales_;
  std::vector<Complex> x_;
  std::vector<Complex> work_;
  std::unique_ptr<Complex, Free> values_;
};

class Ldlt final : public DirectSolver {
 public:
  Ldlt(const Pattern& pattern, const Ordering& ordering)
      : plan_{pattern, ordering.order, ordering.steps(), SupernodeLayout(ordering)} {
    require_indexable(plan_.layout.entries, traits());
    plan_.layout.find_rows(pattern, ordering);
  }

  [[nodiscard]] Traits traits() const override {
    const double kept = sizeof(Complex) * (plan_.layout.entries + 2.0 * plan_.pattern.size());
    const double panels =
        sizeof(Complex) * (2.0 * plan_.layout.tallest * SupernodeLayout::widest + plan_.pattern.size());
    return {.kind = DirectChoice::ldlt,
            .kept = {kept, kept + 2 * huge_page},
            .working = Memory{panels, panels} + blas_buffer,
            .symmetric = true,
            .threaded = plan_.layout.entries > least_threaded_factor};
  }

  std::unique_ptr<Factors> make_factors() override { return std::make_unique<LdltFactors>(plan_); }

 private:
  LdltPlan plan_;
};

}  // namespace

std::unique_ptr<DirectSolver> make_ldlt(const Pattern& pattern, const Ordering& ordering) {
  return std::make_unique<Ldlt>(pattern, ordering);
}

}  // namespace obrechkoff::detail

#endif
