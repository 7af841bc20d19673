// Runs the formulas of the core on any N_Vector, through its own operations. Each may be a kernel launch, so
// terms are gathered into linear combinations, and the norms and late writes of a formula into one call each.
#pragma once

#include <array>
#include <vector>

#include "sundials/vectors/handles.hpp"

namespace obrechkoff::detail {

class VectorOperations {
 public:
  // A linear combination of whole vectors, perhaps times one more vector, in the place of one component. It
  // is worked out once its value is needed, and then shows the result; hence the mutable members.
  class Term {
   public:
    Term() = default;  // Only to be assigned to.
    Term(const Term& other);
    Term& operator=(const Term& other);
    ~Term();

    Term operator+(const Term& other) const { return operations_->sum(*this, 1, other); }
    Term operator-(const Term& other) const { return operations_->sum(*this, -1, other); }
    Term operator*(const Term& other) const { return operations_->product(*this, other); }
    Term operator+(double constant) const;
    Term operator*(double factor) const;

   private:
    friend VectorOperations;
    static constexpr std::size_t most_parts = 12;  // Eight stages and the state.
    static constexpr std::size_t none = ~std::size_t{0};

    struct Part {
      std::size_t slot = none;
      double weight = 1;
    };

    Term(VectorOperations& operations, std::size_t slot);
    void count_users(int change) const;
    void add(const Part& part, bool merge);
    void show(std::size_t slot, double weight) const;

    [[nodiscard]] bool is_product() const { return factor_.slot != none; }
    [[nodiscard]] bool is_vector() const { return count_ == 1 && !is_product(); }

    VectorOperations* operations_ = nullptr;
    mutable std::array<Part, most_parts> parts_;
    mutable std::size_t count_ = 0;
    mutable Part factor_;

    // Every part has a rounded weight already, so their order does not matter. Otherwise it is kept, as in
    // a compensated sum or a difference of near values.
    mutable bool loose_ = false;
  };

  struct Manner {
    bool local;      // Sums cover this process alone and are not divided by the length.
    bool own_norms;  // The user has replaced operations, and a stock one for many norms would bypass theirs.
  };

  VectorOperations(N_Vector prototype, const Manner& manner);

  Term get(N_Vector vector);
  void set(N_Vector to, const Term& x);
  Term abs(const Term& x);
  Term inverse(const Term& x);
  void add_square(double& sum, const Term& x);
  double inner_product(const Term& a, const Term& b);

  // Around a formula. Its sums and writes are complete after `finish`.
  void begin();
  void finish();

  [[nodiscard]] bool local() const { return manner_.local; }
  [[nodiscard]] long reductions() const { return reductions_; }

 private:
  // Shows a vector of the core, or its own storage.
  struct Slot {
    N_Vector view = nullptr;
    Owned<N_Vector> storage;
    int users = 0;
  };
  struct Square {
    double* sum;
    Term term;
  };
  struct Write {
    N_Vector to;
    Term value;
  };
  static constexpr std::size_t largest_batch = 16;  // Each square may hold on to a vector.

  [[nodiscard]] N_Vector vector(const Term::Part& part) const { return slots_[part.slot].view; }
  std::size_t slot_of(N_Vector vector);
  Term temporary();
  void combine(const Term& x, N_Vector out) const;
  void settle(const Term& x);
  N_Vector value_of(const Term& x);
  Term sum(const Term& a, double sign, const Term& b);
  Term product(const Term& a, const Term& b);
  void settle_differences();
  void take_norms();
  double square(const Term& x);

  Owned<N_Vector> ones_;
  std::vector<Slot> slots_;
  std::vector<Square> squares_;
  std::vector<Write> writes_;
  Manner manner_;
  double length_ = 0;
  long reductions_ = 0;
};

template <std::size_t Sums>
struct OperationsElement {
  using Value = VectorOperations::Term;

  Value get(const NVector& from) { return operations.get(from); }
  void set(const NVector& to, const Value& x) { operations.set(to, x); }
  Value abs(const Value& x) { return operations.abs(x); }
  Value inverse(const Value& x) { return operations.inverse(x); }
  void add_square(std::size_t sum, const Value& x) { operations.add_square(sums[sum], x); }
  void add_product(std::size_t sum, const Value& a, const Value& b) {
    sums[sum] += operations.inner_product(a, b);
  }

  VectorOperations& operations;
  std::array<double, Sums>& sums;
};

}  // namespace obrechkoff::detail
