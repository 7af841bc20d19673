// One integrator of the C API with all that a user's program would own, and the ways to set it up.
#pragma once

#include <gtest/gtest.h>
#include <obrechkoff/obrechkoff.h>

#include <ostream>
#include <string>

#include "api/systems.hpp"

namespace harness {

enum class Algebra { none, dense, band, columns, rows, krylov };

// Two serial vectors; a ManyVector of them, for ObrechkoffInitPacked; or two of the user's own kind.
enum class Storage { serial, packed, opaque };

struct Variant {
  int method;
  Algebra algebra = Algebra::none;
  bool routines = false;  // Whether the system's derivatives and Jacobian are given, where it has them.
  Storage storage = Storage::serial;
};

std::ostream& operator<<(std::ostream& out, const Variant& variant);

// Each has a path of its own through the library.
inline const auto main_variants =
    testing::Values(Variant{OBR_TWO_STEP}, Variant{OBR_TWO_STEP, Algebra::none, true},
                    Variant{OBR_TWO_STEP, Algebra::dense, true}, Variant{OBR_COLLOCATION},
                    Variant{OBR_COLLOCATION, Algebra::dense, true});

using VariantTest = testing::TestWithParam<Variant>;

#define INSTANTIATE_VARIANTS(suite, variants) \
  INSTANTIATE_TEST_SUITE_P(, suite, variants, testing::PrintToStringParamName())

enum class Callback {
  f,
  derivatives,
  roots,
  jacobian,
  times_setup,
  times,
  preconditioner_setup,
  preconditioner,
  mass
};

// Sparse entries keep their order and their duplicates.
void fill(SUNMatrix matrix, const Entries& entries);

Out values_of(N_Vector vector);

class Integration {
 public:
  // Stops after ObrechkoffCreate.
  Integration(int method, System problem);
  // Ready to evolve.
  Integration(const Variant& variant, System problem);
  Integration(const Integration&) = delete;
  Integration& operator=(const Integration&) = delete;
  ~Integration();

  System system;
  SUNContext context = nullptr;
  ObrechkoffMem mem = nullptr;
  N_Vector y = nullptr;
  N_Vector v = nullptr;
  double t = 0;
  SUNMatrix jacobian = nullptr;
  std::vector<std::string> errors;
  std::vector<std::string> warnings;

  // Runs after each callback with what that wrote, and gives its status.
  std::function<int(Callback, double t, Out written)> spy;

  void store(Storage storage);  // Before `init`.

  // These return the first flag that is not success.
  int init();
  int set_up(const Variant& variant);
  int use_mass_times();  // Of the identity.
  int set_roots(int count, std::function<void(double t, In y, In v, Out g)> g);
  int restart(decltype(ObrechkoffReset) how);  // From the initial state.
  int evolve(double tout) { return ObrechkoffEvolve(mem, tout, first(), second(), &t, OBR_NORMAL); }
  int step(double tout) { return ObrechkoffEvolve(mem, tout, first(), second(), &t, OBR_ONE_STEP); }

  // Of the kind that the calls take.
  [[nodiscard]] N_Vector scratch() const { return packed_ != nullptr ? packed_scratch_ : scratch_; }

  [[nodiscard]] Values position() const { return {values_of(y).begin(), values_of(y).end()}; }
  [[nodiscard]] Values velocity() const { return {values_of(v).begin(), values_of(v).end()}; }
  [[nodiscard]] long count(decltype(ObrechkoffGetNumSteps) counter) const;
  [[nodiscard]] double real(decltype(ObrechkoffGetLastStep) getter) const;
  double derivative(double time, int k);  // Of the first component; NaN if refused.

  // That a call returned `expected`, with just one new message, which holds `words`.
  testing::AssertionResult failed(int flag, int expected, const std::string& words);
  testing::AssertionResult refused(int flag, const std::string& words) {
    return failed(flag, OBR_ILL_INPUT, words);
  }
  [[nodiscard]] bool warned(const std::string& words) const;

  // These live as long as the integration.
  N_Vector vector(const Values& values);
  SUNMatrix matrix(Algebra algebra, int size, const Entries& entries = {});
  SUNLinearSolver solver(Algebra algebra, SUNMatrix on);
  SUNNonlinearSolver keep(SUNNonlinearSolver solver);

 private:
  struct Callbacks;
  int use_krylov(bool routines);
  N_Vector join(N_Vector positions, N_Vector velocities);

  // The arguments for the state.
  [[nodiscard]] N_Vector first() const { return packed_ != nullptr ? packed_ : y; }
  [[nodiscard]] N_Vector second() const { return packed_ != nullptr ? nullptr : v; }

  std::function<void(double, In, In, Out)> roots_;
  std::vector<std::function<void()>> releases_;
  N_Vector scratch_ = nullptr;
  N_Vector packed_ = nullptr;
  N_Vector packed_scratch_ = nullptr;
};

}  // namespace harness
