// The callbacks and solvers of a CVODE program, unchanged.

#include <gmock/gmock.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <cmath>
#include <numbers>
#include <obrechkoff/detail/binding/sparse_layout.hpp>

#include "sundials/vectors/vectors.hpp"

using namespace fixtures;
using testing::HasSubstr;

namespace {

constexpr int n = 6;
constexpr std::array methods{OBR_TWO_STEP, OBR_COLLOCATION};

// Masses between walls, in their lowest mode: w' = A w, with A of 2n by 2n.
class Packed {
 public:
  Packed(int method, int block_length, double spring = 1, double drag = 0)
      : block(block_length), stiffness(spring), friction(drag), mem(session.quiet_integrator(method)) {
    w = session.serial(exact(0));
  }

  Session session;
  int block;
  double stiffness;
  double friction;
  double mass = 1;           // Other than 1, w holds momenta.
  double friction_from = 0;  // A time.
  ObrechkoffMem mem;
  N_Vector w;
  double t = 0;
  long calls = 0;
  long routine_calls = 0;
  long preconditioner_calls = 0;

  [[nodiscard]] int y_at(int i) const { return block == 0 ? i : i / block * 2 * block + i % block; }
  [[nodiscard]] int v_at(int i) const { return y_at(i) + (block == 0 ? n : block); }

  [[nodiscard]] Values exact(double time) const {
    const double angle = std::numbers::pi / (n + 1), decay = friction / 2;
    const double square = stiffness * (2 - 2 * std::cos(angle)), omega = std::sqrt(square - decay * decay);
    Values state(2 * n);
    for (int i = 0; i < n; ++i) {
      const double shape = std::sin(angle * (i + 1)) * std::exp(-decay * time);
      state[y_at(i)] = shape * (std::cos(omega * time) + decay / omega * std::sin(omega * time));
      state[v_at(i)] = -shape * square / omega * std::sin(omega * time);
    }
    return state;
  }

  [[nodiscard]] double entry(int row, int column, double time) const {
    for (int i = 0; i < n; ++i) {
      if (row == y_at(i)) return column == v_at(i) ? 1 / mass : 0;
      if (row != v_at(i)) continue;
      if (column == row) return time >= friction_from ? -friction : 0;
      for (int j = std::max(i - 1, 0); j <= std::min(i + 1, n - 1); ++j) {
        if (column == y_at(j)) return stiffness * (i == j ? -2 : 1);
      }
    }
    return 0;
  }

  void multiply(double time, N_Vector x, N_Vector out) const {
    const Values in = values_of(x);
    Values product(2 * n);
    for (int row = 0; row < 2 * n; ++row) {
      for (int column = 0; column < 2 * n; ++column) product[row] += entry(row, column, time) * in.at(column);
    }
    assign(out, product);
  }

  static Packed& self(void* data) { return *static_cast<Packed*>(data); }

  static int rhs(double time, N_Vector x, N_Vector out, void* data) {
    ++self(data).calls;
    self(data).multiply(time, x, out);
    return 0;
  }

  static int jacobian(double time, N_Vector x, N_Vector fx, SUNMatrix J, void* data, N_Vector scratch,
                      N_Vector, N_Vector) {
    ++self(data).routine_calls;
    self(data).multiply(time, x, scratch);
    EXPECT_EQ(values_of(fx), values_of(scratch));
    self(data).fill(J, time);
    return 0;
  }

  void fill(SUNMatrix J, double time) const {
    sunindextype stored = 0;
    for (int row = 0; row < 2 * n; ++row) {
      for (int column = 0; column < 2 * n; ++column) {
        const double value = entry(row, column, time);
        if (value == 0) continue;
        if (SUNMatGetID(J) == SUNMATRIX_DENSE) SM_ELEMENT_D(J, row, column) = value;
        if (SUNMatGetID(J) == SUNMATRIX_BAND) SM_ELEMENT_B(J, row, column) = value;
        if (SUNMatGetID(J) != SUNMATRIX_SPARSE) continue;
        SM_INDEXVALS_S(J)[stored] = column;
        SM_DATA_S(J)[stored++] = value;
      }
      if (SUNMatGetID(J) == SUNMATRIX_SPARSE) SM_INDEXPTRS_S(J)[row + 1] = stored;
    }
  }

  // Solves with I - gamma A exactly.
  static int precondition(double time, N_Vector, N_Vector, N_Vector r, N_Vector z, double gamma, double, int,
                          void* data) {
    Packed& p = self(data);
    ++p.preconditioner_calls;
    SUNMatrix matrix = SUNDenseMatrix(2 * n, 2 * n, p.session);
    SUNLinearSolver solver = SUNLinSol_Dense(r, matrix, p.session);
    p.fill(matrix, time);
    SUNMatScaleAddI(-gamma, matrix);
    const int flag = SUNLinSolSetup(solver, matrix) + SUNLinSolSolve(solver, matrix, z, r, 0);
    SUNLinSolFree(solver);
    SUNMatDestroy(matrix);
    return flag;
  }

  // CVODE programs give their data after the right-hand side.
  int init() {
    const int flag = ObrechkoffInitPacked(mem, rhs, 0, w, block);
    ObrechkoffSetUserData(mem, this);
    return flag;
  }

  SUNMatrix matrix(SUNMatrix_ID kind, int size = 2 * n) {
    SUNMatrix made = kind == SUNMATRIX_DENSE ? SUNDenseMatrix(size, size, session)
                     : kind == SUNMATRIX_BAND
                         ? SUNBandMatrix(size, size - 1, size - 1, session)
                         : SUNSparseMatrix(size, size, 5 * n, obrechkoff::detail::compressed_rows, session);
    session.at_end([made] { SUNMatDestroy(made); });
    return made;
  }

  SUNLinearSolver keep(SUNLinearSolver solver) {
    session.at_end([solver] { SUNLinSolFree(solver); });
    return solver;
  }

  int evolve(double tout) { return ObrechkoffEvolve(mem, tout, w, nullptr, &t, OBR_NORMAL); }

  long count(decltype(ObrechkoffGetNumSteps) getter) const {
    long value = -1;
    getter(mem, &value);
    return value;
  }

  void expect_exact_at(double tout, double error = 2e-8) {
    ASSERT_EQ(evolve(tout), OBR_SUCCESS) << session.messages;
    EXPECT_LT(distance(values_of(w), exact(tout)), error * std::sqrt(stiffness));
    EXPECT_EQ(session.messages, "");
  }

  void expect_refused(int flag, const char* words) {
    EXPECT_EQ(flag, OBR_ILL_INPUT) << words;
    EXPECT_THAT(std::exchange(session.messages, ""), HasSubstr(words));
  }
};

TEST(PackedVector, TakesEveryLengthOfBlock) {
  for (const int method : methods) {
    for (const int block : {0, 1, 2, 3, n}) {
      Packed p(method, block);
      ASSERT_EQ(p.init(), OBR_SUCCESS);
      p.expect_exact_at(20);
      EXPECT_EQ(p.count(ObrechkoffGetNumRhsEvals), p.calls);
    }
  }
}

TEST(PackedVector, MayBeAManyVectorOfAnyTwoVectors) {
  for (const int method : methods) {
    for (const MakeVector& make : {MakeVector(make_serial), MakeVector(make_many)}) {
      Packed p(method, 0);
      p.w = p.session.many({make(p.session, n), make(p.session, n)});
      assign(p.w, p.exact(0));
      ASSERT_EQ(p.init(), OBR_SUCCESS);
      p.expect_exact_at(10);
    }
  }
}

TEST(PackedVector, ServesOutputRootsAndRestarts) {
  for (const int method : methods) {
    Packed p(method, 2);
    p.init();
    const auto first_position = [](double, N_Vector w, double* g, void*) { return *g = NV_Ith_S(w, 0), 0; };
    ASSERT_EQ(ObrechkoffRootInitPacked(p.mem, 1, first_position), OBR_SUCCESS);
    ASSERT_EQ(p.evolve(20), OBR_ROOT_RETURN);
    EXPECT_NEAR(p.t, std::numbers::pi / 4 / std::sin(std::numbers::pi / (2 * n + 2)), 1e-8);

    N_Vector slope = p.session.clone(p.w), right = p.session.clone(p.w);
    ASSERT_EQ(ObrechkoffGetDky(p.mem, p.t - 0.01, 0, p.w), OBR_SUCCESS);
    EXPECT_LT(distance(values_of(p.w), p.exact(p.t - 0.01)), 1e-8);
    ASSERT_EQ(ObrechkoffGetDky(p.mem, p.t - 0.01, 1, slope), OBR_SUCCESS);
    p.multiply(0, p.w, right);
    EXPECT_LT(distance(values_of(slope), values_of(right)), 1e-12);
    EXPECT_EQ(ObrechkoffGetDky(p.mem, p.t, 2, slope), OBR_BAD_K);

    p.session.messages.clear();
    ObrechkoffRootInitPacked(p.mem, 0, nullptr);
    for (const auto restart : {ObrechkoffReset, ObrechkoffReInit}) {
      assign(p.w, p.exact(100));
      ASSERT_EQ(restart(p.mem, 100, p.w, nullptr), OBR_SUCCESS);
      p.expect_exact_at(95);
    }
  }
}

TEST(PackedVector, HoldsTheVelocitiesToTheirOwnTolerances) {
  const auto error_with = [](double velocity_atol) {
    Packed p(OBR_COLLOCATION, 1, 1e6);
    p.init();
    Values atol(2 * n, 1e-6);
    for (int i = 0; i < n; ++i) atol[p.v_at(i)] = velocity_atol;
    EXPECT_EQ(ObrechkoffSVtolerances(p.mem, 0, p.session.serial(atol)), OBR_SUCCESS);
    N_Vector weights = p.session.clone(p.w);
    ObrechkoffGetErrWeights(p.mem, weights);
    EXPECT_DOUBLE_EQ(NV_Ith_S(weights, 1), 1 / velocity_atol);
    EXPECT_EQ(p.evolve(0.05), OBR_SUCCESS);
    return distance(values_of(p.w), p.exact(0.05));
  };
  EXPECT_LT(error_with(1e-10), 1e-9);
  EXPECT_GT(error_with(1), 1e-8);
}

TEST(PackedVector, GoesOnToTheBitFromASavedState) {
  for (const int method : methods) {
    Packed unbroken(method, 2);
    unbroken.init();
    ObrechkoffSStolerances(unbroken.mem, 0, 1e-10);
    for (int turn = 1; turn < 30; ++turn) {
      Packed resumed(method, 2);
      resumed.init();
      ObrechkoffSStolerances(resumed.mem, 0, 1e-10);
      sunindextype size = 0;
      ObrechkoffBufSize(unbroken.mem, &size);
      std::string bytes(size, '\0');
      ObrechkoffBufPack(unbroken.mem, bytes.data(), size);
      ASSERT_EQ(ObrechkoffBufUnpack(resumed.mem, bytes.data(), size), OBR_SUCCESS);
      unbroken.expect_exact_at(0.7 * turn);
      resumed.expect_exact_at(0.7 * turn);
      ASSERT_EQ(values_of(resumed.w), values_of(unbroken.w)) << "turn " << turn;
    }
  }
}

TEST(PackedVector, GivesOutputRightAfterNewTolerances) {
  Packed p(OBR_COLLOCATION, 0);
  p.init();
  p.expect_exact_at(5);
  ObrechkoffSStolerances(p.mem, 0, 1e-10);
  p.expect_exact_at(5 + 1e-6);
}

TEST(PackedVector, TakesCvodesWeightFunction) {
  Packed p(OBR_COLLOCATION, 1);
  p.init();
  ObrechkoffWFtolerances(p.mem, [](N_Vector w, N_Vector weights, void*) {
    for (int i = 0; i < 2 * n; ++i) NV_Ith_S(weights, i) = 1 / (1e-12 * std::abs(NV_Ith_S(w, i)) + 1e-14);
    return 0;
  });
  p.expect_exact_at(20, 1e-11);
}

TEST(PackedForce, CollocationKeepsItsDependenceOnTheVelocities) {
  Packed p(OBR_COLLOCATION, 3, 1, 0.2);
  p.init();
  p.expect_exact_at(20);
}

// Each half swing of y'' = -y - 0.03 sign y' is about the point where spring and friction balance.
TEST(PackedForce, DryFrictionIsRightAndDrawsNoWarning) {
  Packed p(OBR_COLLOCATION, 0);
  N_Vector w = p.session.serial({1, 0});
  const auto rhs = [](double, N_Vector x, N_Vector out, void*) {
    const double v = NV_Ith_S(x, 1);
    return assign(out, {v, -NV_Ith_S(x, 0) - (v > 0 ? 0.03 : v < 0 ? -0.03 : 0)}), 0;
  };
  ObrechkoffInitPacked(p.mem, rhs, 0, w, 0);
  ObrechkoffSetPackedJacFn(p.mem, nullptr, p.matrix(SUNMATRIX_DENSE, 2));
  ASSERT_EQ(ObrechkoffEvolve(p.mem, 7, w, nullptr, &p.t, OBR_NORMAL), OBR_SUCCESS) << p.session.messages;
  EXPECT_NEAR(NV_Ith_S(w, 0), 0.03 + 0.85 * std::cos(7.0), 2e-7);
  EXPECT_EQ(p.session.messages, "");
}

TEST(PackedForce, TheTwoStepMethodRefusesItWheneverItSetsIn) {
  for (const double step : {0.0, 0.25}) {
    for (const double from : {0.0, 7.1}) {
      Packed p(OBR_TWO_STEP, 0, 1, 1e-6);
      p.friction_from = from;
      p.init();
      ObrechkoffSetFixedStep(p.mem, step);
      p.expect_refused(p.evolve(20), "f depends on y'");
      EXPECT_LE(p.t, from);
      p.friction = 0;
      EXPECT_LT(distance(values_of(p.w), p.exact(p.t)), 1e-8);
    }
  }
}

TEST(PackedForce, MomentaAreRefusedEvenFromRest) {
  for (const int method : methods) {
    Packed p(method, 0);
    p.mass = 1.001;
    p.init();
    p.expect_refused(p.evolve(1), "momenta");
    EXPECT_EQ(p.t, 0);
    EXPECT_EQ(values_of(p.w), p.exact(0));
  }
}

TEST(PackedForce, AWrongLengthOfBlockIsRefused) {
  Packed p(OBR_COLLOCATION, 1);
  ObrechkoffInitPacked(p.mem, Packed::rhs, 0, p.w, 0);
  ObrechkoffSetUserData(p.mem, &p);
  p.expect_refused(p.evolve(1), "blocks");
}

TEST(PackedArguments, AreRefusedByName) {
  Packed p(OBR_COLLOCATION, 0);
  const auto init = [&](N_Vector w, int block) {
    return ObrechkoffInitPacked(p.mem, Packed::rhs, 0, w, block);
  };
  N_Vector half = p.session.serial(Values(n));
  p.expect_refused(init(nullptr, 0), "w0 is null");
  p.expect_refused(init(p.session.serial({1, 2, 3}), 0), "as many velocities");
  p.expect_refused(init(p.w, 4), "no whole blocks");
  p.expect_refused(init(p.w, -1), "negative");
  p.expect_refused(init(p.session.serial({1, NAN}), 0), "finite");
  p.expect_refused(init(p.session.many({half, half, half}), 0), "two parts");
  p.expect_refused(init(p.session.many({half, p.w}), 0), "length");
  p.expect_refused(init(p.session.keep(PlainVector{Values(4)}.create(p.session, true)), 0), "ManyVector");
  ASSERT_EQ(p.init(), OBR_SUCCESS);
  p.expect_refused(ObrechkoffEvolve(p.mem, 1, half, nullptr, &p.t, OBR_NORMAL), "12 values");
  p.expect_refused(ObrechkoffEvolve(p.mem, 1, p.w, half, &p.t, OBR_NORMAL), "yp must be null");
  p.expect_refused(ObrechkoffSVtolerances(p.mem, 1e-6, half), "12 values");
  p.expect_refused(ObrechkoffRootInit(p.mem, 1, [](double, N_Vector, N_Vector, double*, void*) { return 0; }),
                   "ObrechkoffRootInitPacked");
  p.expect_refused(ObrechkoffSetPackedJacFn(p.mem, Packed::jacobian, p.matrix(SUNMATRIX_DENSE, n)),
                   "length 12");
  p.expect_exact_at(1);
}

TEST(PackedArguments, AreRefusedWithoutAPackedVector) {
  Packed p(OBR_TWO_STEP, 0);
  N_Vector half = p.session.serial(Values(n));
  ObrechkoffInit(p.mem, Packed::rhs, 0, half, half);
  p.expect_refused(ObrechkoffRootInitPacked(p.mem, 1, [](double, N_Vector, double*, void*) { return 0; }),
                   "not packed");
  p.expect_refused(ObrechkoffSetPackedJacFn(p.mem, Packed::jacobian, p.matrix(SUNMATRIX_DENSE)),
                   "not packed");
  p.expect_refused(ObrechkoffSetLinearSolver(p.mem, p.keep(SUNLinSol_SPGMR(p.w, 0, 0, p.session)), nullptr),
                   "built for 12 unknowns");
}

// A wrong entry of J or D would cost a linear problem more than one correction.
void expect_exact_newton(Packed& p) {
  p.expect_exact_at(10);
  EXPECT_GT(p.count(ObrechkoffGetNumJacEvals), 0);
  EXPECT_LT(p.count(ObrechkoffGetNumJacEvals), 4);
  EXPECT_EQ(p.count(ObrechkoffGetNumNonlinSolvConvFails), 0);
  if (p.friction == 0 || !OBRECHKOFF_HAVE_KLU) return;
  EXPECT_LE(p.count(ObrechkoffGetNumNonlinSolvIters),
            2 * (p.count(ObrechkoffGetNumSteps) + p.count(ObrechkoffGetNumErrTestFails) + 1));
}

TEST(PackedJacobian, ServesInEveryFormat) {
  for (const int method : methods) {
    for (const SUNMatrix_ID kind : {SUNMATRIX_DENSE, SUNMATRIX_BAND, SUNMATRIX_SPARSE}) {
      for (const int block : {0, 2}) {
        for (const bool routine : {true, false}) {
          SCOPED_TRACE(testing::Message() << method << ' ' << kind << ' ' << block << ' ' << routine);
          Packed p(method, block, 9, method == OBR_COLLOCATION ? 0.5 : 0);
          p.init();
          SUNMatrix J = p.matrix(kind);
          if (!routine) p.fill(J, 0);
          ASSERT_EQ(ObrechkoffSetPackedJacFn(p.mem, routine ? Packed::jacobian : nullptr, J), OBR_SUCCESS);
          expect_exact_newton(p);
          EXPECT_EQ(p.routine_calls > 0, routine);
        }
      }
    }
  }
}

TEST(PackedJacobian, ABadIndexIsBadInputAndNoExceptionOfTheRoutine) {
  Packed p(OBR_COLLOCATION, 0);
  p.init();
  const auto jacobian = [](double t, N_Vector, N_Vector, SUNMatrix J, void* data, N_Vector, N_Vector,
                           N_Vector) {
    Packed::self(data).fill(J, t);
    SM_INDEXVALS_S(J)[0] = 2 * n;
    return 0;
  };
  ObrechkoffSetPackedJacFn(p.mem, jacobian, p.matrix(SUNMATRIX_SPARSE));
  p.expect_refused(p.evolve(1), "entry 0 of J has the index 12");
}

TEST(PackedJacobian, ComesWithASolverOfEitherSize) {
  for (const int method : methods) {
    for (const int size : {n, 2 * n}) {
      Packed p(method, 1, 9, method == OBR_COLLOCATION ? 0.5 : 0);
      p.init();
      SUNMatrix J = p.matrix(SUNMATRIX_DENSE, size);
      SUNLinearSolver solver = p.keep(SUNLinSol_Dense(make_serial(p.session, size), J, p.session));
      ASSERT_EQ(ObrechkoffSetLinearSolver(p.mem, solver, J), OBR_SUCCESS);
      ASSERT_EQ(size == n ? ObrechkoffSetPackedJacFn(p.mem, Packed::jacobian, p.matrix(SUNMATRIX_SPARSE))
                          : ObrechkoffSetJacFn(p.mem, Packed::jacobian),
                OBR_SUCCESS);
      expect_exact_newton(p);
      EXPECT_GT(p.routine_calls, 0);
    }
  }
}

TEST(PackedKrylovSolver, TakesCvodesProductsAndPreconditioner) {
  for (const int method : methods) {
    for (const auto make : {SUNLinSol_SPGMR, SUNLinSol_SPBCGS}) {
      Packed p(method, 3, 9, method == OBR_COLLOCATION ? 0.5 : 0);
      p.init();
      ASSERT_EQ(ObrechkoffSetLinearSolver(p.mem, p.keep(make(p.w, SUN_PREC_LEFT, 1, p.session)), nullptr),
                OBR_SUCCESS);
      ObrechkoffSetJacTimes(p.mem, nullptr,
                            [](N_Vector x, N_Vector out, double t, N_Vector, N_Vector, void* data, N_Vector) {
                              ++Packed::self(data).routine_calls;
                              return Packed::self(data).multiply(t, x, out), 0;
                            });
      ObrechkoffSetPreconditioner(p.mem, nullptr, Packed::precondition);
      p.expect_exact_at(3);
      EXPECT_GT(p.routine_calls, 0);
      EXPECT_GT(p.preconditioner_calls, 0);
      EXPECT_EQ(p.count(ObrechkoffGetNumPrecSolves), p.preconditioner_calls);
      EXPECT_EQ(p.count(ObrechkoffGetNumLinConvFails), 0);
    }
  }
}

}  // namespace
