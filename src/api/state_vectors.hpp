// The user's vectors for y and y': two, of which the second may be absent, or one that is packed.
#pragma once

#include "instance/instance.hpp"

namespace obrechkoff::detail {

class StateVectors {
 public:
  StateVectors(Instance& instance, N_Vector y, const char* name, N_Vector yp = nullptr,
               const char* yp_name = "")
      : instance_(instance), space_(instance.space) {
    if (instance.packed() != nullptr) {
      packed_.emplace(instance.packed()->view(y, name));
      require(yp == nullptr, name, " is packed and holds y' too, so ", yp_name, " must be null");
      return;
    }
    halves_[0] = space_.borrow(y, name);
    if (yp != nullptr) halves_[1] = space_.borrow(yp, yp_name);
  }

  void write(const NVector& y, const NVector& v) const {
    if (packed_) return packed_->write(y, v);
    space_.copy(y, halves_[0]);
    if (halves_[1] != nullptr) space_.copy(v, halves_[1]);
  }

  void start_from(double t, bool continued) const {
    require(packed_ || halves_[1] != nullptr, "yp0 is null");
    const std::array<NVector, 2>& state = packed_ ? instance_.scratch() : halves_;
    if (packed_) packed_->read(state[0], state[1]);
    instance_.reset(t, state[0], state[1], continued);
  }

 private:
  Instance& instance_;
  NVectorSpace& space_;
  std::optional<PackedView> packed_;
  std::array<NVector, 2> halves_;
};

}  // namespace obrechkoff::detail
