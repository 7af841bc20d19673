// Runs the formulas of the core on any N_Vector, through the operations that CVODE and ARKODE require.
#pragma once

#include <array>

#include <vector>

#include "sundials/vectors/handles.hpp"

namespace obrechkoff::detail {

class VectorOperations {
 public:
  // A whole vector times a number, in the place of one component.
  class Term {
   public:
    Term() = default;  // Only to be assigned to.
    Term(const Term& other) { *this = other; }
    Term& operator=(const Term& other);
    ~Term() { release(); }

    Term operator+(const Term& other) const { return operations_->sum(*this, 1, other); }
    Term operator-(const Term& other) const { return operations_->sum(*this, -1, other); }
    Term operator*(const Term& other) const { return operations_->product(*this, other); }
    Term operator+(double constant) const { return operations_->shifted(*this, constant); }
    Term operator*(double factor) const { return {*operations_, slot_, scale_ * factor}; }

   private:
    friend VectorOperations;
    Term(VectorOperations& operations, std::size_t slot, double scale);
    [[nodiscard]] N_Vector vector() const { return operations_->slots_[slot_].view; }

    void release() const {
      if (operations_ != nullptr) --operations_->slots_[slot_].users;
    }

    VectorOperations* operations_ = nullptr;
    std::size_t slot_ = 0;
    double scale_ = 0;
  };

  // With `local`, sums cover this process alone and are not divided by the length.
  VectorOperations(N_Vector prototype, bool local);

  Term get(N_Vector vector);
  void set(N_Vector to, const Term& x);
  Term abs(const Term& x);
  Term inverse(const Term& x);
  double square(const Term& x);
  double inner_product(const Term& a, const Term& b);

  [[nodiscard]] bool local() const { return local_; }
  [[nodiscard]] long reductions() const { return reductions_; }

 private:
  // Shows a vector of the core, or its own storage.
  struct Slot {
    N_Vector view = nullptr;
    Owned<N_Vector> storage;
    int users = 0;
  };

  std::size_t free_slot(bool with_storage);
  Term temporary(double scale);
  Term unscaled(const Term& x);
  Term sum(const Term& a, double sign, const Term& b);
  Term product(const Term& a, const Term& b);
  Term shifted(const Term& x, double constant);

  Owned<N_Vector> ones_;
  std::vector<Slot> slots_;
  bool local_;
  double length_ = 0;
  long reductions_ = 0;
};

template <std::size_t Sums>
struct OperationsElement {
  using Value = VectorOperations::Term;

  explicit OperationsElement(VectorOperations& vectors) : operations(vectors) {}

  Value get(const NVector& from) { return operations.get(from); }
  void set(const NVector& to, const Value& x) { operations.set(to, x); }
  Value abs(const Value& x) { return operations.abs(x); }
  Value inverse(const Value& x) { return operations.inverse(x); }
  void add_square(std::size_t sum, const Value& x) { sums[sum] += operations.square(x); }
  void add_product(std::size_t sum, const Value& a, const Value& b) {
    sums[sum] += operations.inner_product(a, b);
  }

  VectorOperations& operations;
  std::array<double, Sums> sums{};
};

}  // namespace obrechkoff::detail
