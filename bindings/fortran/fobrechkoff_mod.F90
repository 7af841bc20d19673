! The C API of obrechkoff.h and steppers.h for Fortran 2003; see docs/fortran.md.
!
! Every object of SUNDIALS is a c_ptr here, so its own modules are not needed. With them, pass c_loc(y).
module fobrechkoff_mod
  use, intrinsic :: iso_c_binding
  implicit none
  private

  ! The kind of a sunindextype.
#if OBRECHKOFF_INDEX_BITS == 32
  integer, parameter, public :: OBR_INDEX_KIND = c_int32_t
#elif OBRECHKOFF_INDEX_BITS == 64
  integer, parameter, public :: OBR_INDEX_KIND = c_int64_t
#else
#error "Define OBRECHKOFF_INDEX_BITS as 32 or 64, the size of a sunindextype."
#endif

  integer(c_int), parameter, public :: OBR_TWO_STEP = 1
  integer(c_int), parameter, public :: OBR_COLLOCATION = 2
  integer(c_int), parameter, public :: OBR_NORMAL = 1
  integer(c_int), parameter, public :: OBR_ONE_STEP = 2
  integer(c_int), parameter, public :: OBR_DIRECT_AUTO = 0
  integer(c_int), parameter, public :: OBR_DIRECT_KLU = 1
  integer(c_int), parameter, public :: OBR_DIRECT_SUPERLU = 2
  integer(c_int), parameter, public :: OBR_DIRECT_MUMPS = 3
  integer(c_int), parameter, public :: OBR_DIRECT_LDLT = 4

  integer(c_int), parameter, public :: OBR_SUCCESS = 0
  integer(c_int), parameter, public :: OBR_TSTOP_RETURN = 1
  integer(c_int), parameter, public :: OBR_ROOT_RETURN = 2
  integer(c_int), parameter, public :: OBR_WARNING = 99
  integer(c_int), parameter, public :: OBR_TOO_MUCH_WORK = -1
  integer(c_int), parameter, public :: OBR_TOO_MUCH_ACC = -2
  integer(c_int), parameter, public :: OBR_ERR_FAILURE = -3
  integer(c_int), parameter, public :: OBR_CONV_FAILURE = -4
  integer(c_int), parameter, public :: OBR_LINIT_FAIL = -5
  integer(c_int), parameter, public :: OBR_LSETUP_FAIL = -6
  integer(c_int), parameter, public :: OBR_LSOLVE_FAIL = -7
  integer(c_int), parameter, public :: OBR_RHSFUNC_FAIL = -8
  integer(c_int), parameter, public :: OBR_FIRST_RHSFUNC_ERR = -9
  integer(c_int), parameter, public :: OBR_REPTD_RHSFUNC_ERR = -10
  integer(c_int), parameter, public :: OBR_UNREC_RHSFUNC_ERR = -11
  integer(c_int), parameter, public :: OBR_RTFUNC_FAIL = -12
  integer(c_int), parameter, public :: OBR_NLS_INIT_FAIL = -13
  integer(c_int), parameter, public :: OBR_NLS_SETUP_FAIL = -14
  integer(c_int), parameter, public :: OBR_NLS_FAIL = -16
  integer(c_int), parameter, public :: OBR_MEM_FAIL = -20
  integer(c_int), parameter, public :: OBR_MEM_NULL = -21
  integer(c_int), parameter, public :: OBR_ILL_INPUT = -22
  integer(c_int), parameter, public :: OBR_NO_MALLOC = -23
  integer(c_int), parameter, public :: OBR_BAD_K = -24
  integer(c_int), parameter, public :: OBR_BAD_T = -25
  integer(c_int), parameter, public :: OBR_BAD_DKY = -26
  integer(c_int), parameter, public :: OBR_TOO_CLOSE = -27
  integer(c_int), parameter, public :: OBR_VECTOROP_ERR = -28
  integer(c_int), parameter, public :: OBR_UNRECOGNIZED_ERR = -99

  type, bind(C), public :: ObrechkoffModel
    type(c_funptr) :: f = c_null_funptr
    type(c_funptr) :: derivatives = c_null_funptr
    type(c_funptr) :: jac = c_null_funptr
    type(c_ptr) :: data = c_null_ptr
    type(c_funptr) :: destroy = c_null_funptr
  end type

  public :: FObrechkoffCreate, FObrechkoffFree, FObrechkoffGetReturnFlagName, FObrechkoffInit
  public :: FObrechkoffInitDamped, FObrechkoffInitModel, FObrechkoffInitPacked, FObrechkoffReInit
  public :: FObrechkoffReset, FObrechkoffEvolve, FObrechkoffGetDky, FObrechkoffSStolerances
  public :: FObrechkoffSVtolerances, FObrechkoffWFtolerances, FObrechkoffSetVelocityTolerance
  public :: FObrechkoffSetFixedStep, FObrechkoffSetNonlinTolerance, FObrechkoffSetInitStep
  public :: FObrechkoffSetMinStep, FObrechkoffSetMaxStep, FObrechkoffSetMaxNumSteps, FObrechkoffSetStopTime
  public :: FObrechkoffClearStopTime, FObrechkoffSetOrder, FObrechkoffSetSpectralRadius
  public :: FObrechkoffSetFrequency, FObrechkoffSetSquaredFrequencies, FObrechkoffSetAutoFrequency
  public :: FObrechkoffSetUserData, FObrechkoffSetDerivativesFn, FObrechkoffSetStageRhsFn
  public :: FObrechkoffSetMassMatrix, FObrechkoffSetMassTimes, FObrechkoffSetLinear
  public :: FObrechkoffSetLinearSolver, FObrechkoffSetDirectSolver, FObrechkoffSetJacFn
  public :: FObrechkoffSetJacTimes, FObrechkoffSetPreconditioner, FObrechkoffSetPackedJacFn
  public :: FObrechkoffSetDampedJacFn, FObrechkoffSetDampedJacTimes, FObrechkoffSetDampedPreconditioner
  public :: FObrechkoffGetNonlinearTemplate, FObrechkoffSetNonlinearSolver, FObrechkoffSetMaxNonlinIters
  public :: FObrechkoffSetEpsLin, FObrechkoffRootInit, FObrechkoffRootInitPacked
  public :: FObrechkoffSetRootDirection, FObrechkoffGetRootInfo, FObrechkoffBufSize, FObrechkoffBufPack
  public :: FObrechkoffBufUnpack, FObrechkoffGetNumSteps, FObrechkoffGetNumCollocationSteps
  public :: FObrechkoffGetNumRhsEvals, FObrechkoffGetNumDerivativeEvals, FObrechkoffGetNumGEvals
  public :: FObrechkoffGetNumJacEvals, FObrechkoffGetNumLinSolvSetups, FObrechkoffGetNumLinIters
  public :: FObrechkoffGetNumLinConvFails, FObrechkoffGetNumPrecEvals, FObrechkoffGetNumPrecSolves
  public :: FObrechkoffGetNumNonlinSolvIters, FObrechkoffGetNumNonlinSolvConvFails
  public :: FObrechkoffGetNumErrTestFails, FObrechkoffGetNumReductions, FObrechkoffGetLastStep
  public :: FObrechkoffGetCurrentStep, FObrechkoffGetCurrentTime, FObrechkoffGetUserData
  public :: FObrechkoffGetErrWeights, FObrechkoffGetEstLocalErrors, FObrechkoffGetSquaredFrequency
  public :: FObrechkoffPrintAllStats, FObrechkoffSetErrHandlerFn, FObrechkoffCreateMRIStepInnerStepper
  public :: FObrechkoffCreateSUNStepper

  ! Each is written out: through an abstract interface, gfortran 12 forgets `value` from the second call on.
  interface
    type(c_ptr) function FObrechkoffCreate(method, sunctx) bind(C, name="ObrechkoffCreate")
      import
      integer(c_int), value :: method
      type(c_ptr), value :: sunctx
    end function

    subroutine FObrechkoffFree(mem) bind(C, name="ObrechkoffFree")
      import
      type(c_ptr), intent(inout) :: mem
    end subroutine

    integer(c_int) function FObrechkoffInit(mem, f, t0, y0, yp0) bind(C, name="ObrechkoffInit")
      import
      type(c_ptr), value :: mem, y0, yp0
      type(c_funptr), value :: f
      real(c_double), value :: t0
    end function

    integer(c_int) function FObrechkoffInitDamped(mem, f, t0, y0, yp0) bind(C, name="ObrechkoffInitDamped")
      import
      type(c_ptr), value :: mem, y0, yp0
      type(c_funptr), value :: f
      real(c_double), value :: t0
    end function

    integer(c_int) function FObrechkoffInitModel(mem, model, t0, y0, yp0) bind(C, name="ObrechkoffInitModel")
      import
      type(c_ptr), value :: mem, y0, yp0
      type(ObrechkoffModel), intent(in) :: model
      real(c_double), value :: t0
    end function

    integer(c_int) function FObrechkoffInitPacked(mem, f, t0, w0, block) bind(C, name="ObrechkoffInitPacked")
      import
      type(c_ptr), value :: mem, w0
      type(c_funptr), value :: f
      real(c_double), value :: t0
      integer(OBR_INDEX_KIND), value :: block
    end function

    integer(c_int) function FObrechkoffReInit(mem, t0, y0, yp0) bind(C, name="ObrechkoffReInit")
      import
      type(c_ptr), value :: mem, y0, yp0
      real(c_double), value :: t0
    end function

    integer(c_int) function FObrechkoffReset(mem, t0, y0, yp0) bind(C, name="ObrechkoffReset")
      import
      type(c_ptr), value :: mem, y0, yp0
      real(c_double), value :: t0
    end function

    integer(c_int) function FObrechkoffGetDky(mem, t, k, out) bind(C, name="ObrechkoffGetDky")
      import
      type(c_ptr), value :: mem, out
      real(c_double), value :: t
      integer(c_int), value :: k
    end function

    integer(c_int) function FObrechkoffSStolerances(mem, rtol, atol) bind(C, name="ObrechkoffSStolerances")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: rtol, atol
    end function

    integer(c_int) function FObrechkoffSVtolerances(mem, rtol, atol) bind(C, name="ObrechkoffSVtolerances")
      import
      type(c_ptr), value :: mem, atol
      real(c_double), value :: rtol
    end function

    integer(c_int) function FObrechkoffWFtolerances(mem, efun) bind(C, name="ObrechkoffWFtolerances")
      import
      type(c_ptr), value :: mem
      type(c_funptr), value :: efun
    end function

    integer(c_int) function FObrechkoffSetVelocityTolerance(mem, atol) &
        bind(C, name="ObrechkoffSetVelocityTolerance")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: atol
    end function

    integer(c_int) function FObrechkoffSetFixedStep(mem, h) bind(C, name="ObrechkoffSetFixedStep")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: h
    end function

    integer(c_int) function FObrechkoffSetNonlinTolerance(mem, tolerance) &
        bind(C, name="ObrechkoffSetNonlinTolerance")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: tolerance
    end function

    integer(c_int) function FObrechkoffSetInitStep(mem, h) bind(C, name="ObrechkoffSetInitStep")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: h
    end function

    integer(c_int) function FObrechkoffSetMinStep(mem, hmin) bind(C, name="ObrechkoffSetMinStep")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: hmin
    end function

    integer(c_int) function FObrechkoffSetMaxStep(mem, hmax) bind(C, name="ObrechkoffSetMaxStep")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: hmax
    end function

    integer(c_int) function FObrechkoffSetMaxNumSteps(mem, mxsteps) bind(C, name="ObrechkoffSetMaxNumSteps")
      import
      type(c_ptr), value :: mem
      integer(c_long), value :: mxsteps
    end function

    integer(c_int) function FObrechkoffSetStopTime(mem, tstop) bind(C, name="ObrechkoffSetStopTime")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: tstop
    end function

    integer(c_int) function FObrechkoffClearStopTime(mem) bind(C, name="ObrechkoffClearStopTime")
      import
      type(c_ptr), value :: mem
    end function

    integer(c_int) function FObrechkoffSetOrder(mem, order) bind(C, name="ObrechkoffSetOrder")
      import
      type(c_ptr), value :: mem
      integer(c_int), value :: order
    end function

    integer(c_int) function FObrechkoffSetSpectralRadius(mem, rho) bind(C, name="ObrechkoffSetSpectralRadius")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: rho
    end function

    integer(c_int) function FObrechkoffSetFrequency(mem, omega, harmonics) &
        bind(C, name="ObrechkoffSetFrequency")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: omega
      integer(c_int), value :: harmonics
    end function

    integer(c_int) function FObrechkoffSetSquaredFrequencies(mem, n, omega2) &
        bind(C, name="ObrechkoffSetSquaredFrequencies")
      import
      type(c_ptr), value :: mem
      integer(c_int), value :: n
      real(c_double), intent(in) :: omega2(*)
    end function

    integer(c_int) function FObrechkoffSetAutoFrequency(mem, harmonics) &
        bind(C, name="ObrechkoffSetAutoFrequency")
      import
      type(c_ptr), value :: mem
      integer(c_int), value :: harmonics
    end function

    integer(c_int) function FObrechkoffSetUserData(mem, user_data) bind(C, name="ObrechkoffSetUserData")
      import
      type(c_ptr), value :: mem, user_data
    end function

    integer(c_int) function FObrechkoffSetDerivativesFn(mem, g) bind(C, name="ObrechkoffSetDerivativesFn")
      import
      type(c_ptr), value :: mem
      type(c_funptr), value :: g
    end function

    integer(c_int) function FObrechkoffSetStageRhsFn(mem, g) bind(C, name="ObrechkoffSetStageRhsFn")
      import
      type(c_ptr), value :: mem
      type(c_funptr), value :: g
    end function

    integer(c_int) function FObrechkoffSetMassMatrix(mem, M) bind(C, name="ObrechkoffSetMassMatrix")
      import
      type(c_ptr), value :: mem, M
    end function

    integer(c_int) function FObrechkoffSetMassTimes(mem, times) bind(C, name="ObrechkoffSetMassTimes")
      import
      type(c_ptr), value :: mem
      type(c_funptr), value :: times
    end function

    integer(c_int) function FObrechkoffSetLinear(mem) bind(C, name="ObrechkoffSetLinear")
      import
      type(c_ptr), value :: mem
    end function

    integer(c_int) function FObrechkoffSetLinearSolver(mem, LS, J) bind(C, name="ObrechkoffSetLinearSolver")
      import
      type(c_ptr), value :: mem, LS, J
    end function

    integer(c_int) function FObrechkoffSetDirectSolver(mem, which) bind(C, name="ObrechkoffSetDirectSolver")
      import
      type(c_ptr), value :: mem
      integer(c_int), value :: which
    end function

    integer(c_int) function FObrechkoffSetJacFn(mem, jac) bind(C, name="ObrechkoffSetJacFn")
      import
      type(c_ptr), value :: mem
      type(c_funptr), value :: jac
    end function

    integer(c_int) function FObrechkoffSetJacTimes(mem, setup, times) bind(C, name="ObrechkoffSetJacTimes")
      import
      type(c_ptr), value :: mem
      type(c_funptr), value :: setup, times
    end function

    integer(c_int) function FObrechkoffSetPreconditioner(mem, setup, solve) &
        bind(C, name="ObrechkoffSetPreconditioner")
      import
      type(c_ptr), value :: mem
      type(c_funptr), value :: setup, solve
    end function

    integer(c_int) function FObrechkoffSetPackedJacFn(mem, jac, J) bind(C, name="ObrechkoffSetPackedJacFn")
      import
      type(c_ptr), value :: mem, J
      type(c_funptr), value :: jac
    end function

    integer(c_int) function FObrechkoffSetDampedJacFn(mem, jac, D) bind(C, name="ObrechkoffSetDampedJacFn")
      import
      type(c_ptr), value :: mem, D
      type(c_funptr), value :: jac
    end function

    integer(c_int) function FObrechkoffSetDampedJacTimes(mem, setup, times) &
        bind(C, name="ObrechkoffSetDampedJacTimes")
      import
      type(c_ptr), value :: mem
      type(c_funptr), value :: setup, times
    end function

    integer(c_int) function FObrechkoffSetDampedPreconditioner(mem, setup, solve) &
        bind(C, name="ObrechkoffSetDampedPreconditioner")
      import
      type(c_ptr), value :: mem
      type(c_funptr), value :: setup, solve
    end function

    integer(c_int) function FObrechkoffGetNonlinearTemplate(mem, v) &
        bind(C, name="ObrechkoffGetNonlinearTemplate")
      import
      type(c_ptr), value :: mem
      type(c_ptr), intent(inout) :: v
    end function

    integer(c_int) function FObrechkoffSetNonlinearSolver(mem, NLS) &
        bind(C, name="ObrechkoffSetNonlinearSolver")
      import
      type(c_ptr), value :: mem, NLS
    end function

    integer(c_int) function FObrechkoffSetMaxNonlinIters(mem, maxcor) &
        bind(C, name="ObrechkoffSetMaxNonlinIters")
      import
      type(c_ptr), value :: mem
      integer(c_int), value :: maxcor
    end function

    integer(c_int) function FObrechkoffSetEpsLin(mem, eplifac) bind(C, name="ObrechkoffSetEpsLin")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: eplifac
    end function

    integer(c_int) function FObrechkoffRootInit(mem, n, g) bind(C, name="ObrechkoffRootInit")
      import
      type(c_ptr), value :: mem
      integer(c_int), value :: n
      type(c_funptr), value :: g
    end function

    integer(c_int) function FObrechkoffRootInitPacked(mem, n, g) bind(C, name="ObrechkoffRootInitPacked")
      import
      type(c_ptr), value :: mem
      integer(c_int), value :: n
      type(c_funptr), value :: g
    end function

    integer(c_int) function FObrechkoffSetRootDirection(mem, directions) &
        bind(C, name="ObrechkoffSetRootDirection")
      import
      type(c_ptr), value :: mem
      integer(c_int), intent(in) :: directions(*)
    end function

    integer(c_int) function FObrechkoffGetRootInfo(mem, found) bind(C, name="ObrechkoffGetRootInfo")
      import
      type(c_ptr), value :: mem
      integer(c_int), intent(inout) :: found(*)
    end function

    integer(c_int) function FObrechkoffBufPack(mem, buffer, size) bind(C, name="ObrechkoffBufPack")
      import
      type(c_ptr), value :: mem, buffer
      integer(OBR_INDEX_KIND), value :: size
    end function

    integer(c_int) function FObrechkoffBufUnpack(mem, buffer, size) bind(C, name="ObrechkoffBufUnpack")
      import
      type(c_ptr), value :: mem, buffer
      integer(OBR_INDEX_KIND), value :: size
    end function

    integer(c_int) function FObrechkoffGetUserData(mem, user_data) bind(C, name="ObrechkoffGetUserData")
      import
      type(c_ptr), value :: mem
      type(c_ptr), intent(inout) :: user_data
    end function

    integer(c_int) function FObrechkoffGetErrWeights(mem, weights) bind(C, name="ObrechkoffGetErrWeights")
      import
      type(c_ptr), value :: mem, weights
    end function

    integer(c_int) function FObrechkoffGetEstLocalErrors(mem, errors) &
        bind(C, name="ObrechkoffGetEstLocalErrors")
      import
      type(c_ptr), value :: mem, errors
    end function

    integer(c_int) function FObrechkoffPrintAllStats(mem, file, format) &
        bind(C, name="ObrechkoffPrintAllStats")
      import
      type(c_ptr), value :: mem, file
      integer(c_int), value :: format
    end function

    integer(c_int) function FObrechkoffSetErrHandlerFn(mem, handler, data) &
        bind(C, name="ObrechkoffSetErrHandlerFn")
      import
      type(c_ptr), value :: mem, data
      type(c_funptr), value :: handler
    end function

    integer(c_int) function FObrechkoffCreateMRIStepInnerStepper(mem, stepper) &
        bind(C, name="ObrechkoffCreateMRIStepInnerStepper")
      import
      type(c_ptr), value :: mem
      type(c_ptr), intent(inout) :: stepper
    end function

    integer(c_int) function FObrechkoffCreateSUNStepper(mem, stepper) &
        bind(C, name="ObrechkoffCreateSUNStepper")
      import
      type(c_ptr), value :: mem
      type(c_ptr), intent(inout) :: stepper
    end function

    integer(c_int) function evolve(mem, tout, y, yp, tret, itask) bind(C, name="ObrechkoffEvolve")
      import
      type(c_ptr), value :: mem, y, yp
      real(c_double), value :: tout
      integer(c_int), value :: itask
      real(c_double), intent(inout) :: tret
    end function

    integer(c_int) function buf_size(mem, size) bind(C, name="ObrechkoffBufSize")
      import
      type(c_ptr), value :: mem
      integer(OBR_INDEX_KIND), intent(inout) :: size
    end function

    integer(c_int) function get_num_steps(mem, count) bind(C, name="ObrechkoffGetNumSteps")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_collocation_steps(mem, count) &
        bind(C, name="ObrechkoffGetNumCollocationSteps")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_rhs_evals(mem, count) bind(C, name="ObrechkoffGetNumRhsEvals")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_derivative_evals(mem, count) &
        bind(C, name="ObrechkoffGetNumDerivativeEvals")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_g_evals(mem, count) bind(C, name="ObrechkoffGetNumGEvals")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_jac_evals(mem, count) bind(C, name="ObrechkoffGetNumJacEvals")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_lin_solv_setups(mem, count) bind(C, name="ObrechkoffGetNumLinSolvSetups")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_lin_iters(mem, count) bind(C, name="ObrechkoffGetNumLinIters")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_lin_conv_fails(mem, count) bind(C, name="ObrechkoffGetNumLinConvFails")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_prec_evals(mem, count) bind(C, name="ObrechkoffGetNumPrecEvals")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_prec_solves(mem, count) bind(C, name="ObrechkoffGetNumPrecSolves")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_nonlin_solv_iters(mem, count) &
        bind(C, name="ObrechkoffGetNumNonlinSolvIters")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_nonlin_solv_conv_fails(mem, count) &
        bind(C, name="ObrechkoffGetNumNonlinSolvConvFails")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_err_test_fails(mem, count) bind(C, name="ObrechkoffGetNumErrTestFails")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_num_reductions(mem, count) bind(C, name="ObrechkoffGetNumReductions")
      import
      type(c_ptr), value :: mem
      integer(c_long), intent(inout) :: count
    end function

    integer(c_int) function get_last_step(mem, x) bind(C, name="ObrechkoffGetLastStep")
      import
      type(c_ptr), value :: mem
      real(c_double), intent(inout) :: x
    end function

    integer(c_int) function get_current_step(mem, x) bind(C, name="ObrechkoffGetCurrentStep")
      import
      type(c_ptr), value :: mem
      real(c_double), intent(inout) :: x
    end function

    integer(c_int) function get_current_time(mem, x) bind(C, name="ObrechkoffGetCurrentTime")
      import
      type(c_ptr), value :: mem
      real(c_double), intent(inout) :: x
    end function

    integer(c_int) function get_squared_frequency(mem, x) bind(C, name="ObrechkoffGetSquaredFrequency")
      import
      type(c_ptr), value :: mem
      real(c_double), intent(inout) :: x
    end function

    type(c_ptr) function flag_name(flag) bind(C, name="ObrechkoffGetReturnFlagName")
      import
      integer(c_long), value :: flag
    end function

    integer(c_size_t) function strlen(text) bind(C)
      import
      type(c_ptr), value :: text
    end function

    subroutine free_memory(memory) bind(C, name="free")
      import
      type(c_ptr), value :: memory
    end subroutine
  end interface

  ! A number that a call returns goes into a scalar or, as with SUNDIALS' modules, into an array of one.
  interface FObrechkoffEvolve
    procedure evolve, evolve_1
  end interface
  interface FObrechkoffBufSize
    procedure buf_size, buf_size_1
  end interface
  interface FObrechkoffGetNumSteps
    procedure get_num_steps, get_num_steps_1
  end interface
  interface FObrechkoffGetNumCollocationSteps
    procedure get_num_collocation_steps, get_num_collocation_steps_1
  end interface
  interface FObrechkoffGetNumRhsEvals
    procedure get_num_rhs_evals, get_num_rhs_evals_1
  end interface
  interface FObrechkoffGetNumDerivativeEvals
    procedure get_num_derivative_evals, get_num_derivative_evals_1
  end interface
  interface FObrechkoffGetNumGEvals
    procedure get_num_g_evals, get_num_g_evals_1
  end interface
  interface FObrechkoffGetNumJacEvals
    procedure get_num_jac_evals, get_num_jac_evals_1
  end interface
  interface FObrechkoffGetNumLinSolvSetups
    procedure get_num_lin_solv_setups, get_num_lin_solv_setups_1
  end interface
  interface FObrechkoffGetNumLinIters
    procedure get_num_lin_iters, get_num_lin_iters_1
  end interface
  interface FObrechkoffGetNumLinConvFails
    procedure get_num_lin_conv_fails, get_num_lin_conv_fails_1
  end interface
  interface FObrechkoffGetNumPrecEvals
    procedure get_num_prec_evals, get_num_prec_evals_1
  end interface
  interface FObrechkoffGetNumPrecSolves
    procedure get_num_prec_solves, get_num_prec_solves_1
  end interface
  interface FObrechkoffGetNumNonlinSolvIters
    procedure get_num_nonlin_solv_iters, get_num_nonlin_solv_iters_1
  end interface
  interface FObrechkoffGetNumNonlinSolvConvFails
    procedure get_num_nonlin_solv_conv_fails, get_num_nonlin_solv_conv_fails_1
  end interface
  interface FObrechkoffGetNumErrTestFails
    procedure get_num_err_test_fails, get_num_err_test_fails_1
  end interface
  interface FObrechkoffGetNumReductions
    procedure get_num_reductions, get_num_reductions_1
  end interface
  interface FObrechkoffGetLastStep
    procedure get_last_step, get_last_step_1
  end interface
  interface FObrechkoffGetCurrentStep
    procedure get_current_step, get_current_step_1
  end interface
  interface FObrechkoffGetCurrentTime
    procedure get_current_time, get_current_time_1
  end interface
  interface FObrechkoffGetSquaredFrequency
    procedure get_squared_frequency, get_squared_frequency_1
  end interface

contains

  function FObrechkoffGetReturnFlagName(flag) result(name)
    integer(c_long), intent(in) :: flag
    character(kind=c_char, len=:), allocatable :: name
    character(kind=c_char), pointer :: letters(:)
    type(c_ptr) :: text
    integer :: i

    name = ""
    text = flag_name(flag)
    if (.not. c_associated(text)) return
    call c_f_pointer(text, letters, [strlen(text)])
    do i = 1, size(letters)
      name = name // letters(i)
    end do
    call free_memory(text)
  end function

  integer(c_int) function evolve_1(mem, tout, y, yp, tret, itask) result(flag)
    type(c_ptr), value :: mem, y, yp
    real(c_double), value :: tout
    integer(c_int), value :: itask
    real(c_double), intent(inout) :: tret(*)
    flag = evolve(mem, tout, y, yp, tret(1), itask)
  end function

  integer(c_int) function buf_size_1(mem, size) result(flag)
    type(c_ptr), value :: mem
    integer(OBR_INDEX_KIND), intent(inout) :: size(*)
    flag = buf_size(mem, size(1))
  end function

  integer(c_int) function get_num_steps_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_steps(mem, count(1))
  end function

  integer(c_int) function get_num_collocation_steps_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_collocation_steps(mem, count(1))
  end function

  integer(c_int) function get_num_rhs_evals_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_rhs_evals(mem, count(1))
  end function

  integer(c_int) function get_num_derivative_evals_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_derivative_evals(mem, count(1))
  end function

  integer(c_int) function get_num_g_evals_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_g_evals(mem, count(1))
  end function

  integer(c_int) function get_num_jac_evals_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_jac_evals(mem, count(1))
  end function

  integer(c_int) function get_num_lin_solv_setups_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_lin_solv_setups(mem, count(1))
  end function

  integer(c_int) function get_num_lin_iters_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_lin_iters(mem, count(1))
  end function

  integer(c_int) function get_num_lin_conv_fails_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_lin_conv_fails(mem, count(1))
  end function

  integer(c_int) function get_num_prec_evals_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_prec_evals(mem, count(1))
  end function

  integer(c_int) function get_num_prec_solves_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_prec_solves(mem, count(1))
  end function

  integer(c_int) function get_num_nonlin_solv_iters_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_nonlin_solv_iters(mem, count(1))
  end function

  integer(c_int) function get_num_nonlin_solv_conv_fails_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_nonlin_solv_conv_fails(mem, count(1))
  end function

  integer(c_int) function get_num_err_test_fails_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_err_test_fails(mem, count(1))
  end function

  integer(c_int) function get_num_reductions_1(mem, count) result(flag)
    type(c_ptr), value :: mem
    integer(c_long), intent(inout) :: count(*)
    flag = get_num_reductions(mem, count(1))
  end function

  integer(c_int) function get_last_step_1(mem, x) result(flag)
    type(c_ptr), value :: mem
    real(c_double), intent(inout) :: x(*)
    flag = get_last_step(mem, x(1))
  end function

  integer(c_int) function get_current_step_1(mem, x) result(flag)
    type(c_ptr), value :: mem
    real(c_double), intent(inout) :: x(*)
    flag = get_current_step(mem, x(1))
  end function

  integer(c_int) function get_current_time_1(mem, x) result(flag)
    type(c_ptr), value :: mem
    real(c_double), intent(inout) :: x(*)
    flag = get_current_time(mem, x(1))
  end function

  integer(c_int) function get_squared_frequency_1(mem, x) result(flag)
    type(c_ptr), value :: mem
    real(c_double), intent(inout) :: x(*)
    flag = get_squared_frequency(mem, x(1))
  end function

end module
