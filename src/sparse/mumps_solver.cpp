// MUMPS, across ranks. Values, factors and vectors stay distributed. Only the pattern visits rank 0, which
// orders and analyses it.

#include "sparse/mumps_instance.hpp"

#if OBRECHKOFF_HAVE_MUMPS

#include <algorithm>
#include <array>
#include <climits>
#include <numeric>
#include <optional>

#include "sparse/blas_threads.hpp"
#include "sparse/direct_solver.hpp"
#include "sparse/halo.hpp"

namespace obrechkoff::detail {
namespace {

// What rank 0 holds for each entry of the whole pattern, in MUMPS's analysis or in ours.
constexpr double analysis_bytes_per_entry = 6 * sizeof(int);

// Pivots that MUMPS puts off make its fronts larger than it estimated. It then tries again with twice the
// margin, in per cent, up to this.
constexpr int widest_margin = 5000;

struct MumpsPlan {
  const Pattern& pattern;
  Ranks ranks;
  int threads;
  bool symmetric;
  int unknowns = 0;
  double entries = 0;
  // MUMPS counts from 1.
  std::vector<int> rows{};
  std::vector<int> columns{};
  std::vector<int> own_unknowns{};
  std::vector<int> steps{};  // On rank 0; empty if MUMPS is to choose.

  // Visits each entry that MUMPS gets, which of a symmetric matrix is one triangle.
  template <class Visit>
  void each_entry(const Visit& visit) const {
    for (int j = 0; j < pattern.size(); ++j) {
      for (int p = pattern.starts[j]; p < pattern.starts[j + 1]; ++p) {
        if (!symmetric || pattern.rows[p] >= pattern.first + j) visit(p, pattern.rows[p], pattern.first + j);
      }
    }
  }
};

// A rank without entries or unknowns must still show MUMPS an array.
template <class Number>
Number* array_of(std::vector<Number>& numbers) {
  numbers.reserve(1);
  return numbers.data();
}

ZMUMPS_COMPLEX* as_mumps(Complex* numbers) { return reinterpret_cast<ZMUMPS_COMPLEX*>(numbers); }

// Ranks on one machine draw on the same memory, but each has its own address space.
Memory machine_need(const Ranks& ranks, double own) {
  double all = own;
  if (ranks.distributed()) {
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(ranks.comm(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    Ranks(machine).sum({&all, 1});
    MPI_Comm_free(&machine);
  }
  return {all, own};
}

void require_room_to_analyse(const MumpsPlan& plan) {
  const double bytes = plan.ranks.rank() == 0 ? analysis_bytes_per_entry * plan.entries : 0;
  require_memory({bytes, bytes}, room_for({bytes, bytes}), "the analysis for MUMPS");
}

// Few builds of MUMPS have METIS, whose order fills least, and one order serves all instances.
std::vector<int> order_on_first_rank(const MumpsPlan& plan) {
  const Ranks& ranks = plan.ranks;
  const Pattern& own = plan.pattern;
  const bool first = ranks.rank() == 0;
  Pattern whole{.starts = {}, .rows = {}};  // Nothing may be allocated before the ranks are together.
  std::vector<int> lengths;
  std::vector<int> counts;
  std::vector<int> offsets;
  ranks.together([&] {
    lengths.resize(own.size());
    for (int j = 0; j < own.size(); ++j) lengths[j] = own.starts[j + 1] - own.starts[j];
    if (!first) return;
    require_room_to_analyse(plan);
    whole.starts.resize(plan.unknowns + 1);
    whole.rows.resize(static_cast<std::size_t>(plan.entries));
    counts.resize(ranks.size());
    offsets.resize(ranks.size());
  });
  const auto gather = [&](const std::vector<int>& part, int* all) {
    const auto count = static_cast<int>(part.size());
    MPI_Gather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, ranks.comm());
    std::exclusive_scan(counts.begin(), counts.end(), offsets.begin(), 0);
    MPI_Gatherv(part.data(), count, MPI_INT, all, counts.data(), offsets.data(), MPI_INT, 0, ranks.comm());
  };
  gather(lengths, first ? &whole.starts[1] : nullptr);
  gather(own.rows, whole.rows.data());
  std::vector<int> steps;
  ranks.together([&] {
    if (!first) return;
    std::partial_sum(whole.starts.begin(), whole.starts.end(), whole.starts.begin());
    steps = find_ordering(whole).steps();
    for (int& step : steps) ++step;
  });
  return steps;
}

class MumpsFactors final : public Factors {
 public:
  explicit MumpsFactors(MumpsPlan& plan)
      : plan_(plan), mumps_(plan.ranks, plan.threads), right_(plan.pattern.size()) {
    array_of(right_);
  }

  // Returns the bytes that this rank will need.
  double analyse() {
    plan_.ranks.together([&] { require_room_to_analyse(plan_); });
    if (!mumps_.started()) mumps_.start(plan_.symmetric);
    ZMUMPS_STRUC_C& data = mumps_.data;
    data.n = plan_.unknowns;
    data.nnz_loc = static_cast<MUMPS_INT8>(plan_.rows.size());
    data.irn_loc = plan_.rows.data();
    data.jcn_loc = plan_.columns.data();
    if (!plan_.steps.empty()) {
      mumps_.icntl(7) = 1;  // The order is given.
      data.perm_in = plan_.steps.data();
    }
    mumps_.run(MumpsInstance::analyse);
    mumps_.check();
    return estimate_.emplace(1e6 * mumps_.info(15));
  }

  Result factor(std::span<Complex> values) override {
    if (!estimate_) analyse();
    std::size_t given = 0;
    plan_.each_entry([&](int p, int, int) { values[given++] = values[p]; });
    mumps_.data.a_loc = as_mumps(values.empty() ? right_.data() : values.data());
    int& margin = mumps_.icntl(14);
    while (!factor_and_probe() && mumps_.outgrew_estimate() && margin < widest_margin) {
      const Memory more = machine_need(plan_.ranks, *estimate_ * margin / 100);
      plan_.ranks.together([&] { require_memory(more, room_for(more), "further pivoting by MUMPS"); });
      margin *= 2;
    }
    mumps_.data.a_loc = nullptr;
    if (mumps_.singular()) return Result::singular;
    if (mumps_.out_of_memory()) return Result::out_of_memory;
    mumps_.check();
    route_solutions();
    return Result::factored;
  }

  void solve(std::span<Complex> right) override {
    std::copy(right.begin(), right.end(), right_.begin());
    mumps_.run(MumpsInstance::solve);
    mumps_.check();
    for (std::size_t k = 0; k < ascending_.size(); ++k) sorted_[k] = solution_[ascending_[k]];
    halo_->deliver(sorted_.data(), right.data());
  }

 private:
  // Each rank gets the unknowns whose pivots it holds. A first solve tells which they are, and whether the
  // factorisation has left enough work space for solves.
  bool factor_and_probe() {
    if (!mumps_.run(MumpsInstance::factor)) return false;
    const int count = mumps_.info(23);
    ZMUMPS_STRUC_C& data = mumps_.data;
    plan_.ranks.together([&] {
      for (auto* numbers : {&solution_, &sorted_}) numbers->resize(count);
      for (auto* indices : {&solved_, &ascending_}) indices->resize(count);
      data.sol_loc = as_mumps(array_of(solution_));
      data.isol_loc = array_of(solved_);
    });
    data.lsol_loc = std::max(count, 1);
    data.nrhs = 1;
    data.nloc_rhs = plan_.pattern.size();
    data.lrhs_loc = std::max(data.nloc_rhs, 1);
    data.irhs_loc = plan_.own_unknowns.data();
    data.rhs_loc = as_mumps(right_.data());
    std::fill(right_.begin(), right_.end(), 0);
    return mumps_.run(MumpsInstance::solve);
  }

  void route_solutions() {
    std::iota(ascending_.begin(), ascending_.end(), 0);
    std::sort(ascending_.begin(), ascending_.end(), [&](int a, int b) { return solved_[a] < solved_[b]; });
    std::vector<int> used;
    plan_.ranks.together([&] {
      used.reserve(ascending_.size());
      for (const int place : ascending_) used.push_back(solved_[place] - 1);
    });
    halo_.emplace(plan_.ranks, plan_.pattern.first, used);
  }

  MumpsPlan& plan_;
  MumpsInstance mumps_;
  std::optional<double> estimate_;  // Absent before the analysis.
  std::vector<Complex> right_;
  std::vector<Complex> solution_;
  std::vector<int> solved_;     // The unknown of each number in the solution.
  std::vector<int> ascending_;  // Its places in the order of the unknowns.
  std::vector<Complex> sorted_;
  std::optional<Halo> halo_;
};

class Mumps final : public DirectSolver {
 public:
  Mumps(const Pattern& pattern, bool symmetric, const Ranks& ranks, int threads)
      : plan_{pattern, ranks, threads, symmetric} {
    plan_.each_entry([&](int, int row, int column) {
      if (ranks.distributed()) std::swap(row, column);
      plan_.rows.push_back(row + 1);
      plan_.columns.push_back(column + 1);
    });
    plan_.own_unknowns.resize(pattern.size());
    std::iota(plan_.own_unknowns.begin(), plan_.own_unknowns.end(), pattern.first + 1);
    for (auto* indices : {&plan_.rows, &plan_.columns, &plan_.own_unknowns}) array_of(*indices);
    first_ = std::make_unique<MumpsFactors>(plan_);
  }

  void analyse() {
    std::array<double, 2> sizes{static_cast<double>(plan_.pattern.size()),
                                static_cast<double>(plan_.pattern.rows.size())};
    plan_.ranks.sum(sizes);
    plan_.unknowns = static_cast<int>(sizes[0]);
    plan_.entries = sizes[1];
    if (OBRECHKOFF_HAVE_METIS != 0 && plan_.entries < INT_MAX) plan_.steps = order_on_first_rank(plan_);
    kept_ = machine_need(plan_.ranks, first_->analyse());
  }

  [[nodiscard]] Traits traits() const override {
    return {.kind = DirectChoice::mumps,
            .kept = kept_,
            .working = blas_buffer * plan_.threads,
            .symmetric = plan_.symmetric};
  }

  std::unique_ptr<Factors> make_factors() override {
    return first_ ? std::move(first_) : std::make_unique<MumpsFactors>(plan_);
  }

 private:
  MumpsPlan plan_;
  std::unique_ptr<MumpsFactors> first_;  // Analysed for its estimate, and not yet handed out.
  Memory kept_;
};

}  // namespace

std::unique_ptr<DirectSolver> make_mumps(const Pattern& pattern, bool symmetric, const Ranks& ranks,
                                         int threads) {
  std::unique_ptr<Mumps> solver;
  ranks.together([&] { solver = std::make_unique<Mumps>(pattern, symmetric, ranks, threads); });
  solver->analyse();
  return solver;
}

}  // namespace obrechkoff::detail

#endif
