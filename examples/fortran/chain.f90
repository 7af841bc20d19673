! Masses and springs between two walls, released from their third mode. The two-step method solves its steps
! with Newton's method and KLU.
module chain
  use fobrechkoff_mod
  use sundials_calls
  implicit none

  integer(index_kind), parameter :: n = 50

contains

  integer(c_int) function force(t, y, ypp, user_data) bind(C)
    real(c_double), value :: t
    type(c_ptr), value :: y, ypp, user_data
    real(c_double), pointer :: u(:), a(:)

    u => values_of(y, n)
    a => values_of(ypp, n)
    a = eoshift(u, -1) - 2 * u + eoshift(u, 1)
    force = 0
  end function

  ! The indices of a sparse matrix count from 0.
  integer(c_int) function jacobian(t, y, fy, J, user_data, tmp1, tmp2, tmp3) bind(C)
    real(c_double), value :: t
    type(c_ptr), value :: y, fy, J, user_data, tmp1, tmp2, tmp3
    real(c_double), pointer :: entries(:)
    integer(index_kind), pointer :: starts(:), columns(:)
    integer(index_kind) :: row, column, stored

    call c_f_pointer(SUNSparseMatrix_Data(J), entries, [3 * n])
    call c_f_pointer(SUNSparseMatrix_IndexValues(J), columns, [3 * n])
    call c_f_pointer(SUNSparseMatrix_IndexPointers(J), starts, [n + 1])
    stored = 0
    starts(1) = 0
    do row = 1, n
      do column = row - 1, row + 1
        if (column < 1 .or. column > n) cycle
        stored = stored + 1
        columns(stored) = column - 1
        entries(stored) = merge(-2, 1, column == row)
      end do
      starts(row + 1) = stored
    end do
    jacobian = 0
  end function

  ! The library has printed the cause by the time it returns a negative flag.
  subroutine check(flag)
    integer(c_int), intent(in) :: flag
    if (flag < 0) stop 1
  end subroutine

end module

program main
  use chain
  implicit none

  real(c_double), parameter :: pi = 4 * atan(1.0_c_double), angle = 3 * pi / (n + 1), tout = 100
  type(c_ptr) :: context, y, yp, J, LS, mem
  real(c_double), pointer :: u(:), v(:)
  real(c_double) :: mode(n), t, error
  integer(c_long) :: steps, factorisations
  integer(index_kind) :: i

  context = make_context()
  y = N_VNew_Serial(n, context)
  yp = N_VNew_Serial(n, context)
  J = SUNSparseMatrix(n, n, 3 * n, compressed_rows, context)
  LS = SUNLinSol_KLU(y, J, context)
  mode = [(sin(angle * i), i = 1, n)]
  u => values_of(y, n)
  v => values_of(yp, n)
  u = mode
  v = 0
  t = 0

  mem = FObrechkoffCreate(OBR_TWO_STEP, context)
  call check(FObrechkoffInit(mem, c_funloc(force), t, y, yp))
  call check(FObrechkoffSStolerances(mem, 1e-11_c_double, 1e-11_c_double))
  call check(FObrechkoffSetLinearSolver(mem, LS, J))
  call check(FObrechkoffSetJacFn(mem, c_funloc(jacobian)))
  call check(FObrechkoffEvolve(mem, tout, y, yp, t, OBR_NORMAL))
  call check(FObrechkoffGetNumSteps(mem, steps))
  call check(FObrechkoffGetNumLinSolvSetups(mem, factorisations))

  error = maxval(abs(u - mode * cos(2 * sin(angle / 2) * t)))
  print '("t = ", f0.1, ": error ", es7.1, " after ", i0, " steps and ", i0, " factorisations")', &
    t, error, steps, factorisations

  call FObrechkoffFree(mem)
  call check(SUNLinSolFree(LS))
  call SUNMatDestroy(J)
  call N_VDestroy(yp)
  call N_VDestroy(y)
  call check(SUNContext_Free(context))
  if (.not. (error < 1e-9_c_double .and. factorisations > 0)) stop 1
end program
