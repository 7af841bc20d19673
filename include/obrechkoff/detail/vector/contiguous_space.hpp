// The vectors of the C++ API.
//
// The core is templated on a space, which makes vectors and stage sets and runs formulas over them. `sweep`
// and `sweep_stages` return the means of the formula's sums over all components.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <obrechkoff/detail/vector/sweep.hpp>
#include <span>
#include <vector>

namespace obrechkoff::detail {

// An element whose six stages lie side by side in memory.
template <std::size_t Sums>
struct LanesElement : Element<double, 1, Sums> {
  std::array<Lanes, Sums> lane_sums{};
  std::array<bool, Sums> used{};

  template <class Stages>
  [[nodiscard]] const Lanes& stages(const Stages& from) const {
    return from.lanes[this->index];
  }
  template <class Stages>
  void set_stages(Stages& to, const Lanes& x) const {
    to.lanes[this->index] = x;
  }
  static Lanes outer(const Column<double>& column, double x) { return Lanes::load(column.at.data()) * x; }
  void add_squares(std::size_t sum, const Lanes& x) {
    lane_sums[sum] += x * x;
    used[sum] = true;
  }
};

template <class Scalar>
class ContiguousSpace {
 public:
  using Real = Scalar;

  class Vector {
   public:
    Vector() = default;
    Vector(std::size_t size, std::size_t shift, [[maybe_unused]] int threads)
        : storage_(new Real[size + shift + line]) {
      data_ = storage_.get() + shift;
      if constexpr (std::is_same_v<Real, double>) {
        data_ += (line - reinterpret_cast<std::uintptr_t>(data_) / sizeof(Real) % line) % line;
        zero_contiguous(data_, size, threads);
      } else {
        std::fill_n(data_, size, Real(0));
      }
    }
    [[nodiscard]] Real* data() const { return data_; }

   private:
    std::unique_ptr<Real[]> storage_;
    Real* data_ = nullptr;
  };

  // Holds either six vectors or, in an interleaved space, lanes.
  struct Stages : std::array<Vector, stage_count> {
    std::vector<Lanes> lanes;
  };

  // Lanes let one call of f serve all six stages, but waste a quarter of the cache and leave the sweeps
  // unthreaded.
  ContiguousSpace(std::size_t size, bool force_takes_lanes)
      : size_(size), share_(Real(1) / Real(size)), interleaved_(force_takes_lanes && size <= 4096) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool interleaved() const { return interleaved_; }
  [[nodiscard]] std::span<Real> view(const Vector& vector) const { return {vector.data(), size_}; }

  // Long vectors start at different offsets in a page, or a sweep over many of them would fight for one cache
  // set.
  Vector vector() { return {size_, size_ < 512 ? 0 : line * (3 * made_++ % 64), threads_}; }

  Stages stages() {
    Stages stages;
    if (interleaved_) {
      stages.lanes.resize(size_);
    } else {
      for (Vector& stage : stages) stage = vector();
    }
    return stages;
  }

  template <std::size_t Sums = 0, class Formula>
  std::array<Real, Sums> sweep(const Formula& formula) const {
    return means(sweep_contiguous<Real, Sums>(size_, threads_, formula));
  }

  template <std::size_t Sums = 0, class Formula>
  std::array<Real, Sums> sweep_stages(const Formula& formula) const {
    if constexpr (std::is_same_v<Real, double>) {
      if (interleaved_) return means(sweep_lanes<Sums>(formula));
    }
    return sweep<Sums>(formula);
  }

 private:
  static constexpr std::size_t line = std::is_same_v<Real, double> ? 8 : 0;

  template <std::size_t Sums, class Formula>
  [[gnu::flatten]] std::array<double, Sums> sweep_lanes(const Formula& formula) const {
    LanesElement<Sums> e;
    const std::size_t size = size_;
    for (; e.index < size; ++e.index) formula(e);
    for (std::size_t k = 0; k != Sums; ++k) {
      if (e.used[k]) e.sums[k] += e.lane_sums[k].sum();
    }
    return e.sums;
  }

  template <std::size_t Sums>
  std::array<Real, Sums> means(std::array<Real, Sums> sums) const {
    for (Real& sum : sums) sum *= share_;
    return sums;
  }

  std::size_t size_;
  Real share_;
  bool interleaved_;
  int threads_ = size_ < least_threaded_size ? 1 : available_threads();
  std::size_t made_ = 0;
};

}  // namespace obrechkoff::detail
