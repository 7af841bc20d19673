// The vectors of the C++ API.
//
// The core is templated on a space, which makes vectors and stage sets and runs formulas over them. `sweep`
// and `sweep_stages` return the means of the formula's sums over all components.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <obrechkoff/detail/saving/archive.hpp>
#include <obrechkoff/detail/vector/lanes_sweep.hpp>
#include <span>
#include <vector>

namespace obrechkoff::detail {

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

  // Holds either a vector for each stage or, in an interleaved space, lanes.
  struct Stages : std::array<Vector, most_stages> {
    std::vector<Column<double>> lanes;
  };

  ContiguousSpace(std::size_t size, bool interleaved)
      : size_(size), share_(Real(1) / Real(size)), interleaved_(interleaved) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  // Whether the stages of a component lie side by side, so that one call of f on lanes serves them all.
  [[nodiscard]] bool interleaved() const { return interleaved_; }
  [[nodiscard]] std::span<Real> view(const Vector& vector) const { return {vector.data(), size_}; }

  // Long vectors start at different offsets in a page, or a sweep over many of them would fight for one cache
  // set.
  Vector vector() { return {size_, size_ < 512 ? 0 : line * (3 * made_++ % 64), threads_}; }

  // Makes room for `count` stages, and keeps those that there are.
  void provide(Stages& stages, std::size_t count) {
    if (interleaved_) return stages.lanes.resize(size_);
    for (std::size_t i = 0; i < count; ++i) {
      if (stages[i].data() == nullptr) stages[i] = vector();
    }
  }

  [[nodiscard]] std::size_t stored_size() const { return size_; }
  void transfer(Archive& archive, const Vector& vector) const { archive.numbers(vector.data(), size_); }

  void transfer(Archive& archive, Stages& stages, std::size_t count) const {
    for (Column<double>& lanes : stages.lanes) archive.numbers(lanes.at.data(), lanes.at.size());
    for (std::size_t i = 0; i < count && !interleaved_; ++i) transfer(archive, stages[i]);
  }

  template <std::size_t Sums = 0, class Formula>
  std::array<Real, Sums> sweep(const Formula& formula) const {
    return means(sweep_contiguous<Real, Sums>(size_, threads_, NoStages(), formula));
  }

  template <std::size_t Sums = 0, class Formula>
  std::array<Real, Sums> sweep_stages(std::size_t count, const Formula& formula) const {
    if constexpr (std::is_same_v<Real, double>) {
      return means(with_fixed_count(count, [&](auto fixed) {
        return interleaved_ ? sweep_interleaved<Sums>(fixed, formula)
                            : sweep_contiguous<Real, Sums>(size_, threads_, fixed, formula);
      }));
    } else {
      return means(sweep_contiguous<Real, Sums>(size_, threads_, count, formula));
    }
  }

 private:
  static constexpr std::size_t line = std::is_same_v<Real, double> ? 8 : 0;

  template <std::size_t Sums, class Count, class Formula>
  std::array<double, Sums> sweep_interleaved(Count count, const Formula& formula) const {
    const auto work = [&](auto width) { return sweep_lanes<width, Sums>(size_, count, formula); };
    if constexpr (std::is_same_v<Count, std::size_t>) {
      return at_native_width(work);
    } else {
      return at_best_width(work);
    }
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
