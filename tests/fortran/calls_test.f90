! Each way in which the module passes an argument, on y'' = -omega^2 y with w = [y; y'].
module oscillator
  use fobrechkoff_mod
  use sundials_calls
  implicit none

  integer(index_kind), parameter :: two = 2

contains

  integer(c_int) function rhs(t, w, wdot, user_data) bind(C)
    real(c_double), value :: t
    type(c_ptr), value :: w, wdot, user_data
    real(c_double), pointer :: x(:), f(:), omega

    call c_f_pointer(user_data, omega)
    x => values_of(w, two)
    f => values_of(wdot, two)
    f = [x(2), -omega**2 * x(1)]
    rhs = 0
  end function

  integer(c_int) function position(t, w, gout, user_data) bind(C)
    real(c_double), value :: t
    type(c_ptr), value :: w, user_data
    real(c_double), intent(out) :: gout(1)
    real(c_double), pointer :: x(:)

    x => values_of(w, two)
    gout = x(1)
    position = 0
  end function

  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    print *, "failed: ", what
    stop 1
  end subroutine

end module

program main
  use, intrinsic :: iso_c_binding
  use oscillator
  implicit none

  real(c_double), parameter :: pi = 4 * atan(1.0_c_double), zero = 0, tout = 10
  real(c_double), target :: omega = 2
  character(kind=c_char), target :: buffer(100000)
  type(c_ptr) :: context, w, mem, user_data
  real(c_double), pointer :: x(:)
  real(c_double) :: t, times(1), square
  integer(c_long) :: steps, counts(1)
  integer(c_int) :: found(1)
  integer(index_kind) :: bytes

  context = make_context()
  w = N_VNew_Serial(two, context)
  x => values_of(w, two)
  x = [1, 0]
  mem = FObrechkoffCreate(OBR_COLLOCATION, context)
  call expect(FObrechkoffInitPacked(mem, c_funloc(rhs), zero, w, 1_index_kind) == OBR_SUCCESS, "InitPacked")
  call expect(FObrechkoffSetUserData(mem, c_loc(omega)) == OBR_SUCCESS, "SetUserData")
  call expect(FObrechkoffGetUserData(mem, user_data) == OBR_SUCCESS, "GetUserData")
  call expect(c_associated(user_data, c_loc(omega)), "the user's data")
  call expect(FObrechkoffSetSquaredFrequencies(mem, 1, [omega**2]) == OBR_SUCCESS, "SetSquaredFrequencies")
  call expect(FObrechkoffGetSquaredFrequency(mem, square) == OBR_SUCCESS, "GetSquaredFrequency")
  call expect(abs(square - 4) < 1e-15_c_double, "the squared frequency")
  call expect(FObrechkoffSetMaxNumSteps(mem, 500_c_long) == OBR_SUCCESS, "SetMaxNumSteps")
  call expect(FObrechkoffRootInitPacked(mem, 1, c_funloc(position)) == OBR_SUCCESS, "RootInitPacked")
  call expect(FObrechkoffSetRootDirection(mem, [1]) == OBR_SUCCESS, "SetRootDirection")
  call expect(FObrechkoffBufSize(mem, bytes) == OBR_SUCCESS, "BufSize")
  call expect(bytes <= size(buffer), "the size of the state")
  call expect(FObrechkoffBufPack(mem, c_loc(buffer), bytes) == OBR_SUCCESS, "BufPack")

  call expect(FObrechkoffEvolve(mem, tout, w, c_null_ptr, t, OBR_NORMAL) == OBR_ROOT_RETURN, "Evolve")
  call expect(abs(t - 0.75_c_double * pi) < 1e-9_c_double .and. abs(x(2) - 2) < 1e-9_c_double, "the root")
  call expect(FObrechkoffGetRootInfo(mem, found) == OBR_SUCCESS, "GetRootInfo")
  call expect(found(1) == 1, "the direction of the root")
  call expect(FObrechkoffGetNumSteps(mem, steps) == OBR_SUCCESS, "GetNumSteps")

  call expect(FObrechkoffBufUnpack(mem, c_loc(buffer), bytes) == OBR_SUCCESS, "BufUnpack")
  call expect(FObrechkoffEvolve(mem, tout, w, c_null_ptr, times, OBR_NORMAL) == OBR_ROOT_RETURN, "Evolve again")
  call expect(FObrechkoffGetNumSteps(mem, counts) == OBR_SUCCESS, "GetNumSteps again")
  call expect(abs(times(1) - t) < 1e-15_c_double .and. counts(1) == steps .and. steps > 0, "results in arrays")
  call expect(FObrechkoffEvolve(mem, tout, w, c_null_ptr, t, OBR_NORMAL) == OBR_ROOT_RETURN, "a second Evolve")
  call expect(FObrechkoffGetNumSteps(mem, steps) == OBR_SUCCESS, "a second GetNumSteps")
  call expect(abs(t - 1.75_c_double * pi) < 1e-9_c_double .and. steps > counts(1), "the second root")

  call expect(FObrechkoffGetReturnFlagName(int(OBR_BAD_K, c_long)) == "OBR_BAD_K", "GetReturnFlagName")
  call FObrechkoffFree(mem)
  call expect(.not. c_associated(mem), "Free")
  call N_VDestroy(w)
  call expect(SUNContext_Free(context) == 0, "SUNContext_Free")
end program
