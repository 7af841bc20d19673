// Several vectors of a space as one N_Vector, on which SUNDIALS' solvers can work. Unlike a ManyVector it
// needs no more of the user's vector than the integrator does, and takes one reduction for all parts.
#pragma once

#include <span>

#include "sundials/vectors/nvector_space.hpp"

namespace obrechkoff::detail {

using Parts = std::span<NVector>;

Owned<N_Vector> make_block(NVectorSpace& space, std::size_t count);

// Shows vectors that belong to someone else; `show` says which.
Owned<N_Vector> make_block_view(NVectorSpace& space);
void show(N_Vector view, Parts parts);

Parts parts_of(N_Vector block);
bool is_block_of(N_Vector vector, const NVectorSpace& space);

// SUNDIALS 6 crashes on a null clone, so a clone that lacks memory is made without parts and leaves a fault
// in its space. This throws that fault, after a solver has been built on a block.
void check_clones(NVectorSpace& space);

}  // namespace obrechkoff::detail
