#include "sparse/shifted_factors.hpp"

#include <algorithm>
#include <cmath>
#include <obrechkoff/error.hpp>

namespace obrechkoff::detail {
namespace {

// Steps between stop times differ in their last bits.
constexpr double same_shift = 1e-9;

// Adaptive steps move among a few sizes. The factors of those not in use only save time, so they must leave
// most of the memory to the rest of the program.
constexpr double most_step_sizes = 16;
constexpr double share_of_memory = 0.25;

}  // namespace

// The first exception is passed on, as none may leave a thread.
template <class Work>
void ShiftedFactors::side_by_side(std::size_t count, const Work& work) const {
  const int threads = traits_.threaded ? std::min(static_cast<int>(count), threads_) : 1;
  if (threads <= 1) {
    for (std::size_t j = 0; j < count; ++j) work(j);
    return;
  }
  std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (std::size_t j = 0; j < count; ++j) {
    try {
      work(j);
    } catch (...) {
#pragma omp critical(obrechkoff_first_failure)
      if (!failure) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

void ShiftedFactors::forget() {
  for (Entry& entry : recent_) entry.shift = 0;
}

void ShiftedFactors::renew(bool new_pattern) {
  forget();
  if (solver_ && !new_pattern && (!traits_.symmetric || pencil_.symmetric(ranks_))) return;
  in_use_.clear();
  recent_.clear();
  solver_.reset();
  solver_ = make_direct_solver(pencil_, choice_, ranks_, threads_, pivoting_);
  traits_ = solver_->traits();
  const double values = static_cast<double>(sizeof(Complex) * pencil_.pattern().rows.size());
  traits_.working = traits_.working + Memory{values, values};
}

ShiftedFactors::Outcome ShiftedFactors::select(std::span<const Complex> shifts) {
  if (!solver_) renew(true);  // The last analysis failed.
  if (in_use_.size() != shifts.size()) {
    in_use_.clear();  // Its size must stay the same on all ranks, even if one of them fails.
    ranks_.together([&] { in_use_.reserve(shifts.size()); });
    in_use_.resize(shifts.size());
  }
  std::size_t missing = 0;
  for (std::size_t j = 0; j < shifts.size(); ++j) {
    const auto match = std::find_if(recent_.begin(), recent_.end(), [&](const Entry& entry) {
      return std::norm(entry.shift - shifts[j]) < same_shift * same_shift * std::norm(shifts[j]);
    });
    in_use_[j] = match != recent_.end() ? &*match : nullptr;
    if (match != recent_.end()) {
      recent_.splice(recent_.begin(), recent_, match);
    } else {
      ++missing;
    }
  }
  if (missing == 0) return Outcome::kept;

  provide(missing);
  std::vector<Factors::Result> results;
  ranks_.together([&] { results.resize(shifts.size(), Factors::Result::factored); });
  side_by_side(shifts.size(), [&](std::size_t j) {
    if (in_use_[j]->shift == Complex(0)) results[j] = factor(*in_use_[j], shifts[j]);
  });
  const Factors::Result worst = *std::max_element(results.begin(), results.end());
  if (worst == Factors::Result::out_of_memory) {
    fail(OBR_MEM_FAIL, name_of(traits_.kind), " ran out of memory for a factorisation that needs at least ",
         std::ceil((traits_.kept + traits_.working).resident / 1e6), " MB");
  }
  if (worst == Factors::Result::needs_pivoting) {
    pivoting_ = true;
    renew(true);
    return select(shifts);
  }
  return worst == Factors::Result::factored ? Outcome::factored : Outcome::singular;
}

// How many factors may be held. Throws if not even those in use fit.
std::size_t ShiftedFactors::affordable(std::size_t in_use) {
  const auto least = static_cast<double>(in_use);
  const Memory working = traits_.working * (traits_.threaded ? std::min<double>(least, threads_) : 1);
  const auto held =
      std::count_if(recent_.begin(), recent_.end(), [](const Entry& entry) { return entry.filled; });
  double most = least * most_step_sizes;
  ranks_.together([&] {
    const Memory room = room_for(traits_.kept * most + working) + traits_.kept * static_cast<double>(held);
    // Where memory is short, the claims make the threads factor in turn.
    const Memory need = traits_.kept * least + traits_.working;
    if (!need.within(room)) require_memory(need, room, message("a step with ", name_of(traits_.kind)));
    const Memory spare = room * share_of_memory + working * -1;
    most = std::min({most, spare.resident / traits_.kept.resident, spare.address / traits_.kept.address});
  });
  return static_cast<std::size_t>(std::max(least, -ranks_.largest(-most)));
}

// Gives an entry to each shift that lacks one. Entries that are useless go first, and then the oldest.
void ShiftedFactors::provide(std::size_t missing) {
  const std::size_t most = affordable(in_use_.size());
  while (recent_.size() > most) recent_.pop_back();
  std::list<Entry> taken;
  while (taken.size() < missing && !recent_.empty() &&
         (recent_.back().shift == Complex(0) || recent_.size() + missing > most)) {
    taken.splice(taken.end(), recent_, std::prev(recent_.end()));
  }
  // Factors may be collective to destroy, so none is made before every rank has a place for it.
  ranks_.together([&] { taken.resize(missing); });
  for (Entry& entry : taken) {
    if (!entry.factors) ranks_.together([&] { entry.factors = solver_->make_factors(); });
  }
  for (Entry*& entry : in_use_) {
    if (entry != nullptr) continue;
    recent_.splice(recent_.begin(), taken, taken.begin());
    entry = &recent_.front();
    entry->shift = 0;
  }
}

Factors::Result ShiftedFactors::factor(Entry& entry, Complex shift) {
  // A claim could wait for a thread that waits for another rank.
  const Memory need = entry.filled ? traits_.working : traits_.working + traits_.kept;
  const MemoryClaim claim(ranks_.distributed() ? Memory{} : need, "a factorisation");
  std::vector<Complex> values;
  ranks_.together([&] { pencil_.combine({shift * shift, -shift, Complex(-1)}, values); });

  entry.filled = false;
  const Factors::Result result = entry.factors->factor(values);
  entry.filled = result == Factors::Result::factored;
  if (entry.filled) entry.shift = shift;
  return result;
}

bool ShiftedFactors::solve(std::span<std::vector<Complex>> right) {
  const auto usable = [](const Entry* entry) { return entry != nullptr && entry->shift != Complex(0); };
  if (in_use_.size() != right.size() || !std::all_of(in_use_.begin(), in_use_.end(), usable)) return false;
  side_by_side(in_use_.size(), [&](std::size_t j) { in_use_[j]->factors->solve(right[j]); });
  return true;
}

}  // namespace obrechkoff::detail
