#include "sundials/vectors/vector_operations.hpp"

#include <cmath>

namespace obrechkoff::detail {

using Term = VectorOperations::Term;

Term::Term(VectorOperations& operations, std::size_t slot, double scale)
    : operations_(&operations), slot_(slot), scale_(scale) {
  ++operations_->slots_[slot_].users;
}

Term& Term::operator=(const Term& other) {
  if (this == &other) return *this;
  if (other.operations_ != nullptr) ++other.operations_->slots_[other.slot_].users;
  release();
  operations_ = other.operations_;
  slot_ = other.slot_;
  scale_ = other.scale_;
  return *this;
}

VectorOperations::VectorOperations(N_Vector prototype, bool local) : ones_(clone(prototype)), local_(local) {
  N_VConst(1, ones_.get());
  if (!local && ones_->ops->nvdotprod != nullptr) length_ = N_VDotProd(ones_.get(), ones_.get());
}

// Slots with storage are kept for results, so that the pool stays small.
std::size_t VectorOperations::free_slot(bool with_storage) {
  for (std::size_t i = 0; i < slots_.size(); ++i) {
    if (slots_[i].users == 0 && (slots_[i].storage != nullptr) == with_storage) return i;
  }
  slots_.push_back({nullptr, with_storage ? clone(ones_.get()) : nullptr});
  return slots_.size() - 1;
}

Term VectorOperations::temporary(double scale) {
  const std::size_t slot = free_slot(true);
  slots_[slot].view = slots_[slot].storage.get();
  return {*this, slot, scale};
}

Term VectorOperations::get(N_Vector vector) {
  const std::size_t slot = free_slot(false);
  slots_[slot].view = vector;
  return {*this, slot, 1};
}

void VectorOperations::set(N_Vector to, const Term& x) {
  // Terms that still show the old contents take a copy.
  for (std::size_t i = 0; i < slots_.size(); ++i) {
    if (slots_[i].users == 0 || slots_[i].view != to) continue;
    const std::size_t spare = free_slot(true);
    slots_[i].storage = std::move(slots_[spare].storage);
    slots_[i].view = slots_[i].storage.get();
    N_VScale(1, to, slots_[i].view);
  }
  N_VScale(x.scale_, x.vector(), to);
}

Term VectorOperations::sum(const Term& a, double sign, const Term& b) {
  Term result = temporary(1);
  N_VLinearSum(a.scale_, a.vector(), sign * b.scale_, b.vector(), result.vector());
  return result;
}

Term VectorOperations::product(const Term& a, const Term& b) {
  Term result = temporary(a.scale_ * b.scale_);
  if (ones_->ops->nvprod != nullptr) {
    N_VProd(a.vector(), b.vector(), result.vector());
  } else {
    N_VInv(b.vector(), result.vector());
    N_VDiv(a.vector(), result.vector(), result.vector());
  }
  return result;
}

Term VectorOperations::shifted(const Term& x, double constant) { return sum(x, constant, get(ones_.get())); }

Term VectorOperations::abs(const Term& x) {
  Term result = temporary(std::abs(x.scale_));
  N_VAbs(x.vector(), result.vector());
  return result;
}

Term VectorOperations::inverse(const Term& x) {
  Term result = temporary(1 / x.scale_);
  N_VInv(x.vector(), result.vector());
  return result;
}

// Before a sum, the scale goes into the vector: it may be what keeps the products in range.
Term VectorOperations::unscaled(const Term& x) {
  if (x.scale_ == 1) return x;
  Term result = temporary(1);
  N_VScale(x.scale_, x.vector(), result.vector());
  return result;
}

double VectorOperations::square(const Term& x) {
  const Term scaled = unscaled(x);
  if (local_) return N_VWSqrSumLocal(scaled.vector(), ones_.get());
  ++reductions_;
  const double norm = N_VWrmsNorm(scaled.vector(), ones_.get());
  return norm * norm;
}

double VectorOperations::inner_product(const Term& a, const Term& b) {
  if (local_) return N_VDotProdLocal(unscaled(a).vector(), unscaled(b).vector());
  if (ones_->ops->nvdotprod != nullptr) {
    ++reductions_;
    return N_VDotProd(unscaled(a).vector(), unscaled(b).vector()) / length_;
  }
  // A dot product is not among the required operations, so it comes from norms, of vectors made equally long.
  const double a_norm = std::sqrt(square(a));
  const double b_norm = std::sqrt(square(b));
  if (!(a_norm * b_norm > 0)) return a_norm * b_norm;
  const Term a_unit = a * (1 / a_norm);
  const Term b_unit = b * (1 / b_norm);
  return a_norm * b_norm * (square(a_unit + b_unit) - square(a_unit - b_unit)) / 4;
}

}  // namespace obrechkoff::detail
