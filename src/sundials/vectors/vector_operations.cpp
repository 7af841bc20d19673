#include "sundials/vectors/vector_operations.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace obrechkoff::detail {
namespace {

// A weight beyond this range may be what keeps a square in range, and must go into the vector first.
bool is_moderate(double weight) { return std::abs(weight) > 1e-30 && std::abs(weight) < 1e30; }

}  // namespace

using Term = VectorOperations::Term;

Term::Term(VectorOperations& operations, std::size_t slot) : operations_(&operations) { show(slot, 1); }

Term::Term(const Term& other) { *this = other; }

Term& Term::operator=(const Term& other) {
  if (this == &other) return *this;
  other.count_users(1);
  count_users(-1);
  operations_ = other.operations_;
  std::copy_n(other.parts_.begin(), other.count_, parts_.begin());
  count_ = other.count_;
  factor_ = other.factor_;
  loose_ = other.loose_;
  return *this;
}

Term::~Term() { count_users(-1); }

void Term::count_users(int change) const {
  for (std::size_t i = 0; i < count_; ++i) operations_->slots_[parts_[i].slot].users += change;
  if (is_product()) operations_->slots_[factor_.slot].users += change;
}

void Term::show(std::size_t slot, double weight) const {
  count_users(-1);
  parts_[0] = {slot, weight};
  count_ = 1;
  factor_ = {};
  loose_ = std::abs(weight) != 1;
  count_users(1);
}

void Term::add(const Part& part, bool merge) {
  for (std::size_t i = 0; merge && i < count_; ++i) {
    if (parts_[i].slot != part.slot) continue;
    parts_[i].weight += part.weight;
    return;
  }
  parts_[count_++] = part;
  ++operations_->slots_[part.slot].users;
}

Term Term::operator+(double constant) const {
  return *this + operations_->get(operations_->ones_.get()) * constant;
}

Term Term::operator*(double factor) const {
  if (!is_product() && !loose_ && std::abs(factor) != 1) operations_->settle(*this);
  Term result = *this;
  if (is_product()) {
    result.factor_.weight *= factor;
    return result;
  }
  for (std::size_t i = 0; i < count_; ++i) result.parts_[i].weight *= factor;
  result.loose_ = loose_ || std::abs(factor) != 1;
  return result;
}

VectorOperations::VectorOperations(N_Vector prototype, const Manner& manner)
    : ones_(clone(prototype)), manner_(manner) {
  N_VConst(1, ones_.get());
  if (!local() && ones_->ops->nvdotprod != nullptr) length_ = N_VDotProd(ones_.get(), ones_.get());
}

// Slots with storage are kept for results, so that the pool stays small.
std::size_t VectorOperations::slot_of(N_Vector vector) {
  auto slot = std::find_if(slots_.begin(), slots_.end(), [&](const Slot& s) { return s.view == vector; });
  if (slot == slots_.end())
    slot =
        std::find_if(slots_.begin(), slots_.end(), [](const Slot& s) { return s.users == 0 && !s.storage; });
  if (slot == slots_.end()) slot = slots_.emplace(slot);
  slot->view = vector;
  return slot - slots_.begin();
}

Term VectorOperations::temporary() {
  auto slot =
      std::find_if(slots_.begin(), slots_.end(), [](const Slot& s) { return s.users == 0 && s.storage; });
  if (slot == slots_.end()) slot = slots_.insert(slot, {nullptr, clone(ones_.get())});
  slot->view = slot->storage.get();
  return {*this, static_cast<std::size_t>(slot - slots_.begin())};
}

Term VectorOperations::get(N_Vector vector) {
  for (const Write& write : writes_) {
    if (write.to == vector) return write.value;
  }
  return {*this, slot_of(vector)};
}

// The parts alone, of which none may be `out`.
void VectorOperations::combine(const Term& x, N_Vector out) const {
  std::array<double, Term::most_parts> weights{};
  std::array<N_Vector, Term::most_parts> vectors{};
  for (std::size_t i = 0; i < x.count_; ++i) {
    weights[i] = x.parts_[i].weight;
    vectors[i] = vector(x.parts_[i]);
  }
  if (x.count_ == 1) return N_VScale(weights[0], vectors[0], out);
  if (x.count_ > 2 && out->ops->nvlinearcombination != nullptr) {
    return check_operation(
        N_VLinearCombination(static_cast<int>(x.count_), weights.data(), vectors.data(), out),
        "N_VLinearCombination");
  }
  N_VLinearSum(weights[0], vectors[0], weights[1], vectors[1], out);
  for (std::size_t i = 2; i < x.count_; ++i) N_VLinearSum(1, out, weights[i], vectors[i], out);
}

// Leaves one vector with a weight.
void VectorOperations::settle(const Term& x) {
  if (x.is_vector()) return;
  const Term result = temporary();
  N_Vector out = vector(result.parts_[0]);
  const bool single = x.count_ == 1;
  if (!single) combine(x, out);
  N_Vector left = single ? vector(x.parts_[0]) : out;
  if (x.is_product() && out->ops->nvprod != nullptr) {
    N_VProd(left, vector(x.factor_), out);
  } else if (x.is_product()) {
    const Term inverted = temporary();
    N_VInv(vector(x.factor_), vector(inverted.parts_[0]));
    N_VDiv(left, vector(inverted.parts_[0]), out);
  }
  x.show(result.parts_[0].slot, (single ? x.parts_[0].weight : 1) * x.factor_.weight);
}

// Leaves one vector without a weight.
N_Vector VectorOperations::value_of(const Term& x) {
  settle(x);
  if (x.parts_[0].weight != 1) {
    const Term result = temporary();
    combine(x, vector(result.parts_[0]));
    x.show(result.parts_[0].slot, 1);
  }
  return vector(x.parts_[0]);
}

void VectorOperations::set(N_Vector to, const Term& x) {
  if (x.is_product()) settle(x);
  std::erase_if(writes_, [&](const Write& write) { return write.to == to; });
  const std::size_t slot = slot_of(to);
  if (slots_[slot].users == 0) {
    combine(x, to);
    if (!x.is_vector()) x.show(slot, 1);
    return;
  }
  // Terms still show the old contents, so the write waits for the end of the formula.
  if (x.is_vector() && !slots_[x.parts_[0].slot].storage) {
    const Term copy = temporary();
    combine(x, vector(copy.parts_[0]));
    writes_.push_back({to, copy});
  } else {
    settle(x);
    writes_.push_back({to, x});
  }
}

Term VectorOperations::sum(const Term& a, double sign, const Term& b) {
  // A difference is one of rounded values, which are mostly used again.
  if (a.is_product() || sign < 0) settle(a);
  if (b.is_product() || (b.count_ > 1 && !b.loose_ && a.count_ > 1 && !a.loose_)) settle(b);
  if (a.count_ + b.count_ > Term::most_parts) settle(a.count_ > b.count_ ? a : b);
  if (a.count_ + b.count_ > Term::most_parts) settle(a.count_ > b.count_ ? a : b);
  const bool loose = a.loose_ && b.loose_ && sign > 0;
  const Term second = b * sign;
  // What must be summed in its own order comes first, and a single vector last.
  const bool turned = b.count_ > 1 && (a.count_ == 1 || !b.loose_);
  Term result = turned ? second : a;
  const Term& rest = turned ? a : second;
  for (std::size_t i = 0; i < rest.count_; ++i) result.add(rest.parts_[i], loose);
  result.loose_ = loose;
  return result;
}

Term VectorOperations::product(const Term& a, const Term& b) {
  if (a.is_product()) settle(a);
  settle(b);
  Term result = a;
  result.factor_ = b.parts_[0];
  ++slots_[result.factor_.slot].users;
  return result;
}

Term VectorOperations::abs(const Term& x) {
  settle(x);
  const Term result = temporary();
  N_VAbs(vector(x.parts_[0]), vector(result.parts_[0]));
  return result * std::abs(x.parts_[0].weight);
}

Term VectorOperations::inverse(const Term& x) {
  settle(x);
  const Term result = temporary();
  N_VInv(vector(x.parts_[0]), vector(result.parts_[0]));
  return result * (1 / x.parts_[0].weight);
}

void VectorOperations::add_square(double& sum, const Term& x) {
  Term term = x;
  if (!is_moderate((x.count_ == 1 ? x.parts_[0].weight : 1) * x.factor_.weight)) value_of(term);
  squares_.push_back({&sum, term.is_product() ? term : term * get(ones_.get())});
  if (squares_.size() == largest_batch) take_norms();
}

// Leaves each square as one vector times another. Plain differences, the most common, share one call.
void VectorOperations::settle_differences() {
  std::array<std::array<N_Vector, largest_batch>, 3> vectors{};
  std::array<Term, largest_batch> operands;  // They must not be reused before the call.
  int count = 0;
  for (Square& square : squares_) {
    Term& x = square.term;
    if (x.count_ == 1) continue;
    const Term result = temporary();
    N_Vector out = vector(result.parts_[0]);
    if (x.count_ == 2 && x.parts_[0].weight == 1 && x.parts_[1].weight == -1) {
      vectors[0][count] = vector(x.parts_[0]);
      vectors[1][count] = vector(x.parts_[1]);
      vectors[2][count] = out;
      operands[count++] = x;
    } else {
      combine(x, out);
    }
    x = result * (Term(*this, x.factor_.slot) * x.factor_.weight);
  }
  if (count == 0) return;
  check_operation(
      N_VLinearSumVectorArray(count, 1, vectors[0].data(), -1, vectors[1].data(), vectors[2].data()),
      "N_VLinearSumVectorArray");
}

void VectorOperations::take_norms() {
  if (squares_.empty()) return;
  settle_differences();
  const std::size_t count = squares_.size();
  std::array<N_Vector, largest_batch> values{}, weights{};
  std::array<double, largest_batch> norms{};
  for (std::size_t i = 0; i < count; ++i) {
    values[i] = vector(squares_[i].term.parts_[0]);
    weights[i] = vector(squares_[i].term.factor_);
  }
  const bool at_once =
      !local() && !manner_.own_norms && count > 1 && ones_->ops->nvwrmsnormvectorarray != nullptr;
  if (at_once) {
    check_operation(
        N_VWrmsNormVectorArray(static_cast<int>(count), values.data(), weights.data(), norms.data()),
        "N_VWrmsNormVectorArray");
  }
  reductions_ += local() ? 0 : at_once ? 1 : static_cast<long>(count);
  for (std::size_t i = 0; i < count; ++i) {
    if (!at_once)
      norms[i] =
          local() ? std::sqrt(N_VWSqrSumLocal(values[i], weights[i])) : N_VWrmsNorm(values[i], weights[i]);
    const Term& x = squares_[i].term;
    const double norm = norms[i] * (x.parts_[0].weight * x.factor_.weight);
    *squares_[i].sum += norm * norm;
  }
  squares_.clear();
}

void VectorOperations::begin() {
  squares_.clear();  // An exception may have ended the last formula.
  writes_.clear();
}

void VectorOperations::finish() {
  take_norms();
  for (std::span<const Write> rest = writes_; !rest.empty();) {
    const std::size_t count = std::min(rest.size(), largest_batch);
    std::array<double, largest_batch> weights{};
    std::array<N_Vector, largest_batch> values{}, targets{};
    for (std::size_t i = 0; i < count; ++i) {
      weights[i] = rest[i].value.parts_[0].weight;
      values[i] = vector(rest[i].value.parts_[0]);
      targets[i] = rest[i].to;
    }
    check_operation(
        N_VScaleVectorArray(static_cast<int>(count), weights.data(), values.data(), targets.data()),
        "N_VScaleVectorArray");
    rest = rest.subspan(count);
  }
  writes_.clear();
}

double VectorOperations::square(const Term& x) {
  double sum = 0;
  add_square(sum, x);
  take_norms();
  return sum;
}

double VectorOperations::inner_product(const Term& a, const Term& b) {
  if (local()) return N_VDotProdLocal(value_of(a), value_of(b));
  if (ones_->ops->nvdotprod != nullptr) {
    ++reductions_;
    return N_VDotProd(value_of(a), value_of(b)) / length_;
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
