// The state of a first-order integrator, which holds y and y' in one vector: a ManyVector of the two, or an
// array with a run of blocks, each of some positions and then their velocities.
#pragma once

#include "sundials/vectors/nvector_space.hpp"

namespace obrechkoff::detail {

// A packed vector that has been checked.
class PackedView {
 public:
  enum Half : std::size_t { positions, velocities };

  // A `block` of 0 is all positions of this process.
  PackedView(NVectorSpace& space, std::size_t block, N_Vector w, const char* name);

  operator N_Vector() const { return handle_; }

  void read(Half half, const NVector& to) const;
  void write(Half half, const NVector& from) const;

  void read(const NVector& y, const NVector& v) const {
    read(positions, y);
    read(velocities, v);
  }
  void write(const NVector& y, const NVector& v) const {
    write(positions, y);
    write(velocities, v);
  }

 private:
  NVector part(sunindextype index, const char* name) const;

  // copy(value in the packed array, index in the half)
  template <class Copy>
  void each_block(Half half, const Copy& copy) const;

  NVectorSpace* space_;
  std::size_t block_;
  N_Vector handle_;
  std::array<NVector, 2> halves_;
  bool in_blocks_ = false;  // It has no halves that sweeps can take.
  double* blocks_ = nullptr;
};

// A vector for y alone, on the same processes and threads. Collective.
Owned<N_Vector> make_half(N_Vector w, sunindextype block);

}  // namespace obrechkoff::detail
