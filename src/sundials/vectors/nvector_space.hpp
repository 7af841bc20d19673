// The vectors of the C API: fused loops on the array of a stock vector, else the vector's own operations.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <obrechkoff/detail/saving/archive.hpp>
#include <obrechkoff/detail/vector/sweep.hpp>
#include <optional>

#include "sundials/vectors/communicator.hpp"
#include "sundials/vectors/faults.hpp"
#include "sundials/vectors/handles.hpp"
#include "sundials/vectors/stock_vectors.hpp"
#include "sundials/vectors/vector_operations.hpp"

namespace obrechkoff::detail {

class NVectorSpace {
 public:
  using Real = double;
  using Vector = NVector;
  using Stages = std::array<NVector, most_stages>;

  explicit NVectorSpace(N_Vector prototype);
  NVectorSpace(const NVectorSpace&) = delete;
  NVectorSpace& operator=(const NVectorSpace&) = delete;
  ~NVectorSpace() = default;

  Faults faults;

  // Zero.
  Vector vector();
  // Makes room for `count` stages, and keeps those that there are.
  void provide(Stages& stages, std::size_t count);

  // A vector of the user's, after checking that it is like ours.
  [[nodiscard]] Vector borrow(N_Vector vector, const char* name) const;

  [[nodiscard]] SUNContext context() const { return prototype_->sunctx; }
  [[nodiscard]] bool distributed() const { return distributed_; }  // Also if the vector does not tell.
  [[nodiscard]] bool contiguous() const { return contiguous_; }    // The local data is one array.
  [[nodiscard]] bool fused() const { return !operations_; }  // Sweeps need no more of a vector than that.
  [[nodiscard]] std::size_t local_size() const { return local_size_; }
  [[nodiscard]] double global_size() const { return global_size_; }  // 0 if the vector does not tell.
  [[nodiscard]] static bool interleaved() { return false; }
  [[nodiscard]] int threads() const { return threads_; }
  [[nodiscard]] std::int64_t reductions() const {
    return reductions_ + (operations_ ? operations_->reductions() : 0);
  }

  // Whether every component is in one array of this process, as matrices need.
  [[nodiscard]] bool serial() const { return contiguous() && !distributed(); }

  // Their reductions count with those of the sweeps.
  [[nodiscard]] Ranks ranks() { return communicator_.counting(reductions_); }

  // See Problem::diagnose.
  Failure diagnose();

  // Over all processes, of a number that is not negative.
  int largest(int own);

  // Of this process, in doubles.
  [[nodiscard]] std::size_t stored_size() const;
  void transfer(Archive& archive, const Vector& vector) const;
  void transfer(Archive& archive, const Stages& stages, std::size_t count) const;

  // A lone process stops at a fault. Ranks go on until the next sweep, as they may exchange messages.
  [[nodiscard]] bool halted() const { return faults.any() && !distributed(); }

  // Runs a callback, unless halted.
  template <class Call>
  bool call(const Routine& routine, double t, const Call& callback) {
    return !halted() && faults.run(routine, t, callback);
  }

  template <std::size_t Sums = 0, class Formula>
  std::array<double, Sums> sweep(const Formula& formula) {
    std::array<double, Sums> sums = partial_sweep<Sums>(formula);
    if constexpr (Sums > 0) total(sums);
    return sums;
  }

  // The two halves of a sweep, so that the sums of several can share one reduction.
  template <std::size_t Sums, class Formula>
  std::array<double, Sums> partial_sweep(const Formula& formula) {
    return operations_ ? sweep_by_operations<Sums>(NoStages(), formula)
                       : sweep_contiguous<double, Sums>(local_size_, threads_, NoStages(), formula);
  }

  void total(std::span<double> sums) {
    if (distributed_ || operations_ || faults.any()) return total_with_faults(sums);
    ++reductions_;
    for (double& sum : sums) sum *= share_;
  }

  template <std::size_t Sums = 0, class Formula>
  std::array<double, Sums> sweep_stages(std::size_t count, const Formula& formula) {
    std::array<double, Sums> sums =
        operations_ ? sweep_by_operations<Sums>(count, formula) : with_fixed_count(count, [&](auto fixed) {
          return sweep_contiguous<double, Sums>(local_size_, threads_, fixed, formula);
        });
    if constexpr (Sums > 0) total(sums);
    return sums;
  }

  void fill(double value, const Vector& out) const;
  void copy(const Vector& from, const Vector& to);

  // out = a x + b y
  void combine(double a, const Vector& x, double b, const Vector& y, const Vector& out);

  // Root mean squares.
  double norm(const Vector& x);
  double norm(const Vector& x, const Vector& weights);

 private:
  template <std::size_t Sums, class Count, class Formula>
  [[gnu::noinline, gnu::cold]] std::array<double, Sums> sweep_by_operations(Count count,
                                                                            const Formula& formula) {
    std::array<double, Sums> sums{};
    auto e = with_stages(OperationsElement<Sums>{*operations_, sums}, count);
    operations_->begin();
    formula(e);
    operations_->finish();
    return sums;
  }

  void total_with_faults(std::span<double> sums);

  Owned<N_Vector> prototype_;
  Communicator communicator_;
  std::optional<VectorOperations> operations_;
  Owned<N_Vector> messenger_;  // Carries faults where the vector hides its communicator.
  bool distributed_;
  bool contiguous_ = false;
  std::size_t local_size_ = 0;
  double global_size_ = 0;
  double share_ = 0;
  int threads_ = 1;
  std::int64_t reductions_ = 0;
};

}  // namespace obrechkoff::detail
