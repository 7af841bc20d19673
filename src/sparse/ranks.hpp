// The processes that share a problem. Only collectives are taken, which cannot cross the user's messages.
#pragma once

#include <obrechkoff/config.h>

#include <cstdint>
#include <exception>
#include <span>
#include <type_traits>

#if OBRECHKOFF_HAVE_MPI
#include <mpi.h>
#endif

namespace obrechkoff::detail {

class Ranks {
 public:
  Ranks() = default;  // One process, which need not have started MPI.
#if OBRECHKOFF_HAVE_MPI
  explicit Ranks(MPI_Comm comm);
  [[nodiscard]] MPI_Comm comm() const { return comm_; }
#endif

  // A copy that counts its reductions.
  [[nodiscard]] Ranks counting(std::int64_t& reductions) const {
    Ranks copy = *this;
    copy.reductions_ = &reductions;
    return copy;
  }

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] bool distributed() const { return size_ > 1; }

  void sum(std::span<double> values) const;
  void largest(std::span<double> values) const;

  template <class Number>
  requires std::is_arithmetic_v<Number>
  [[nodiscard]] Number largest(Number value) const {
    auto wide = static_cast<double>(value);
    largest({&wide, 1});
    return static_cast<Number>(wide);
  }
  [[nodiscard]] bool any(bool condition) const { return largest(condition); }

  // The sum over the lower ranks.
  [[nodiscard]] std::int64_t before(std::int64_t own) const;

  // Runs work that takes no collective. If it throws on one rank, all throw an Error with its flag and text.
  template <class Work>
  void together(const Work& work) const {
    if (!distributed()) return work();
    std::exception_ptr failure;
    try {
      work();
    } catch (...) {
      failure = std::current_exception();
    }
    share(failure);
  }

 private:
  void share(const std::exception_ptr& failure) const;
  void count() const;

#if OBRECHKOFF_HAVE_MPI
  MPI_Comm comm_ = MPI_COMM_SELF;
#endif
  int size_ = 1;
  int rank_ = 0;
  std::int64_t* reductions_ = nullptr;
};

// Whether MPI has been started and not yet finalised.
bool mpi_is_running();

}  // namespace obrechkoff::detail
