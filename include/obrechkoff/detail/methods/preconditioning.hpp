// Where one fitted frequency dominates, J = -omega^2 I speeds fixed-point iteration up at no cost; elsewhere
// it slows it down. So both ways are tried now and then, and the faster is kept.
#pragma once

#include <array>
#include <obrechkoff/detail/methods/convergence.hpp>
#include <obrechkoff/detail/methods/problem.hpp>
#include <obrechkoff/detail/numbers/real.hpp>
#include <utility>

namespace obrechkoff::detail {

class Preconditioning {
 public:
  // Whether to use it in the next solve.
  bool choose(bool possible, Convergence& convergence) {
    bool use = false;
    if (possible) {
      const unsigned phase = steps_++ % steps_between_trials;
      use = phase < 2 ? phase == 0 : rates_[1] < rates_[0];
    }
    // The rate of one iteration says nothing about the other.
    if (std::exchange(in_use_, use) != use) convergence.forget_rate();
    return use;
  }

  // Whether a solve that failed so should be repeated without it. If so, it is no longer in use.
  bool to_blame(Failure failure) {
    if (failure != Failure::diverged || !std::exchange(in_use_, false)) return false;
    rates_[1] = infinity;
    steps_ = 2;
    return true;
  }

  void record(const Convergence& convergence, double h) {
    if (convergence.iterations() > 1) rates_[in_use_ ? 1 : 0] = convergence.rate() / (h * h);
  }

  void transfer(Archive& archive) { archive(rates_, steps_, in_use_); }

 private:
  static constexpr unsigned steps_between_trials = 64;  // The slower way then costs 1% or so.
  std::array<double, 2> rates_{};                       // Over h^2: without it, and with it.
  unsigned steps_ = 0;
  bool in_use_ = false;
};

}  // namespace obrechkoff::detail
