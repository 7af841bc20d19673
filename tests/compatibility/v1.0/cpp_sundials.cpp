// A generic force on the C API.

#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <obrechkoff/sundials.hpp>

#include "cpp_identities.hpp"
#include "cpp_support.hpp"

namespace {

void attached(int method, SUNContext context) {
  N_Vector y = N_VNew_Serial(1, context), yp = N_VClone(y);
  N_VConst(1, y);
  N_VConst(0, yp);
  SUNMatrix J = SUNDenseMatrix(1, 1, context);
  SUNLinearSolver LS = SUNLinSol_Dense(y, J, context);
  ObrechkoffMem mem = ObrechkoffCreate(method, context);
  sunrealtype t = 0;
  CHECK(obrechkoff::attach(nullptr, Identities{}, t, y, yp) == OBR_MEM_NULL);
  CHECK(obrechkoff::attach(mem, Identities{}, t, y, yp) == OBR_SUCCESS);
  CHECK(ObrechkoffSetLinearSolver(mem, LS, J) == OBR_SUCCESS);
  CHECK(ObrechkoffEvolve(mem, 3, y, yp, &t, OBR_NORMAL) == OBR_SUCCESS);
  CHECK(near(NV_Ith_S(y, 0), std::cos(3.0)) && near(NV_Ith_S(yp, 0), -std::sin(3.0)));
  ObrechkoffFree(&mem);
  SUNLinSolFree(LS);
  SUNMatDestroy(J);
  N_VDestroy(yp);
  N_VDestroy(y);
}

// It is not symmetric, so reading it by columns shows that it is CSC.
void jacobian(SUNContext context) {
  const auto f = [](auto t, auto y, auto ypp) {
    ypp[0] = t * y[0] * y[1];
    ypp[1] = -y[1];
  };
  N_Vector y = N_VNew_Serial(2, context);
  NV_Ith_S(y, 0) = 3;
  NV_Ith_S(y, 1) = 5;
  SUNMatrix J = obrechkoff::jacobian_matrix(f, 2.0, y);
  const sunindextype* starts = SUNSparseMatrix_IndexPointers(J);
  std::array<std::array<double, 2>, 2> dense{};
  for (std::size_t column = 0; column < 2; ++column) {
    for (sunindextype k = starts[column]; k < starts[column + 1]; ++k) {
      dense.at(SUNSparseMatrix_IndexValues(J)[k])[column] += SUNSparseMatrix_Data(J)[k];
    }
  }
  CHECK(near(dense[0][0], 10) && near(dense[0][1], 6) && near(dense[1][0], 0) && near(dense[1][1], -1));
  SUNMatDestroy(J);
  N_VDestroy(y);
}

}  // namespace

void test_sundials() {
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  CHECK(SUNContext_Create(SUN_COMM_NULL, &context) == 0);
#else
  CHECK(SUNContext_Create(nullptr, &context) == 0);
#endif
  attached(OBR_TWO_STEP, context);
  attached(OBR_COLLOCATION, context);
  jacobian(context);
  SUNContext_Free(&context);
}
