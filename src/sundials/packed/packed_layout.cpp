#include "sundials/packed/packed_layout.hpp"

#include <nvector/nvector_serial.h>

#include <algorithm>

#if OBRECHKOFF_HAVE_OPENMP_VECTOR
#include <nvector/nvector_openmp.h>
#endif
#if OBRECHKOFF_HAVE_MPI
#include <nvector/nvector_mpiplusx.h>
#endif

namespace obrechkoff::detail {
namespace {

void require_two_parts(N_Vector w, const char* name) {
  require(count_subvectors(w) == 2, name, " must have the two parts y and y', but has ", count_subvectors(w));
}

Owned<N_Vector> make_local_half(N_Vector w, sunindextype block) {
  require(block >= 0, "the length of a block is negative: ", block);
  if (count_subvectors(w) > 0) {
    require_two_parts(w, "w0");
    require(block == 0, "w0 is a ManyVector of y and y', so the length of a block must be 0");
    return clone(subvector(w, 0));
  }
  const auto array = LocalArray::of(w);
  require(array.has_value(), "w0 must be a serial, OpenMP, Pthreads, parallel or MPIPlusX vector, or else a ",
          "ManyVector of y and y'");
  require(!has_replaced_operations(w), "w0 has replaced operations, which cannot be applied to its halves; ",
          "make it a ManyVector of y and y'");
  const auto size = static_cast<sunindextype>(array->size);
  require(size % 2 == 0, "w0 must hold as many velocities as positions, but has ", size, " values");
  require(block == 0 || size / 2 % block == 0, "w0 has ", size, " values, which make no whole blocks of ",
          block, " positions and as many velocities");
#if OBRECHKOFF_HAVE_OPENMP_VECTOR
  if (kind_of(w) != SUNDIALS_NVEC_SERIAL && kind_of(w) != SUNDIALS_NVEC_PARALLEL)
    return own(N_VNew_OpenMP(size / 2, array->threads, w->sunctx), "a vector");
#endif
  return own(N_VNew_Serial(size / 2, w->sunctx), "a vector");
}

}  // namespace

Owned<N_Vector> make_half(N_Vector w, sunindextype block) {
  require(w != nullptr && w->ops != nullptr, "w0 is null");
  const Communicator ranks(w);
  Owned<N_Vector> half;
  ranks.together([&] { half = make_local_half(w, block); });
#if OBRECHKOFF_HAVE_MPI
  // The wrapper borrows its local vector, and a clone owns one.
  if (ranks.distributed() && !Communicator(half.get()).distributed())
    return clone(own(N_VMake_MPIPlusX(ranks.comm(), half.get(), w->sunctx), "a vector").get());
#endif
  return half;
}

PackedView::PackedView(NVectorSpace& space, std::size_t block, N_Vector w, const char* name)
    : space_(&space), block_(block == 0 ? space.local_size() : block), handle_(w) {
  require(w != nullptr && w->ops != nullptr, name, " is null");
  if (count_subvectors(w) > 0) {
    require_two_parts(w, name);
    halves_ = {part(0, name), part(1, name)};
    return;
  }
  const auto array = LocalArray::of(w);
  require(array && space.contiguous(), name,
          " must be a ManyVector of y and y', unless it and y are plain arrays");
  const std::size_t size = space.local_size();
  require(array->size == 2 * size, name, " must hold y and then y', ", 2 * size, " values, but has ",
          array->size);
  require(array->data != nullptr || size == 0, name, " has no data array");
  if (block_ == size && space.fused()) {
    N_Vector no_vector = nullptr;
    halves_ = {NVector(no_vector, array->data), NVector(no_vector, array->data + size)};
  } else {
    in_blocks_ = true;
    blocks_ = array->data;
  }
}

// An array may be wrapped otherwise than y, as the serial parts of an MPIManyVector are.
NVector PackedView::part(sunindextype index, const char* name) const {
  N_Vector vector = subvector(handle_, index);
  const auto array = LocalArray::of(vector);
  if (array && space_->fused() && array->size == space_->local_size() &&
      (array->data != nullptr || array->size == 0))
    return {vector, array->data};
  return space_->borrow(vector, message("a part of ", name).c_str());
}

template <class Copy>
void PackedView::each_block(Half half, const Copy& copy) const {
  for (std::size_t first = 0; first < space_->local_size(); first += block_) {
    for (std::size_t i = first; i < first + block_; ++i) copy(blocks_[first + half * block_ + i], i);
  }
}

void PackedView::read(Half half, const NVector& to) const {
  if (in_blocks_) return each_block(half, [&](double packed, std::size_t i) { to.data()[i] = packed; });
  space_->copy(halves_[half], to);
}

void PackedView::write(Half half, const NVector& from) const {
  if (in_blocks_) return each_block(half, [&](double& packed, std::size_t i) { packed = from.data()[i]; });
  space_->copy(from, halves_[half]);
}

}  // namespace obrechkoff::detail
