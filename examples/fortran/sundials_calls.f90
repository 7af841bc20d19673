! The few calls of SUNDIALS that the example needs, on c_ptr. Debian ships no .mod files for its own modules.
module sundials_calls
  use, intrinsic :: iso_c_binding
  use fobrechkoff_mod, only: index_kind => OBR_INDEX_KIND
  implicit none

  integer(c_int), parameter :: compressed_rows = 1

  interface
    type(c_ptr) function make_context() bind(C)
      import
    end function

    integer(c_int) function SUNContext_Free(context) bind(C, name="SUNContext_Free")
      import
      type(c_ptr), intent(inout) :: context
    end function

    type(c_ptr) function N_VNew_Serial(length, context) bind(C, name="N_VNew_Serial")
      import
      integer(index_kind), value :: length
      type(c_ptr), value :: context
    end function

    type(c_ptr) function SUNSparseMatrix(rows, columns, entries, layout, context) bind(C, name="SUNSparseMatrix")
      import
      integer(index_kind), value :: rows, columns, entries
      integer(c_int), value :: layout
      type(c_ptr), value :: context
    end function

    type(c_ptr) function SUNLinSol_KLU(y, matrix, context) bind(C, name="SUNLinSol_KLU")
      import
      type(c_ptr), value :: y, matrix, context
    end function

    integer(c_int) function SUNLinSolFree(solver) bind(C, name="SUNLinSolFree")
      import
      type(c_ptr), value :: solver
    end function

    type(c_ptr) function N_VGetArrayPointer(y) bind(C, name="N_VGetArrayPointer")
      import
      type(c_ptr), value :: y
    end function

    type(c_ptr) function SUNSparseMatrix_Data(A) bind(C, name="SUNSparseMatrix_Data")
      import
      type(c_ptr), value :: A
    end function

    type(c_ptr) function SUNSparseMatrix_IndexPointers(A) bind(C, name="SUNSparseMatrix_IndexPointers")
      import
      type(c_ptr), value :: A
    end function

    type(c_ptr) function SUNSparseMatrix_IndexValues(A) bind(C, name="SUNSparseMatrix_IndexValues")
      import
      type(c_ptr), value :: A
    end function

    subroutine N_VDestroy(y) bind(C, name="N_VDestroy")
      import
      type(c_ptr), value :: y
    end subroutine

    subroutine SUNMatDestroy(A) bind(C, name="SUNMatDestroy")
      import
      type(c_ptr), value :: A
    end subroutine
  end interface

contains

  function values_of(vector, length) result(values)
    type(c_ptr), intent(in) :: vector
    integer(index_kind), intent(in) :: length
    real(c_double), pointer :: values(:)
    call c_f_pointer(N_VGetArrayPointer(vector), values, [length])
  end function

end module
