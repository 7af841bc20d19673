/* Programs that were compiled against release 1.0 hold these values. */

#include <obrechkoff/steppers.h>
#include <stdlib.h>
#include <string.h>

#include "c_support.h"

#if !defined(OBRECHKOFF_HAVE_ARKODE) || !defined(OBRECHKOFF_HAVE_KLU) || !defined(OBRECHKOFF_HAVE_MPI) || \
    !defined(OBRECHKOFF_HAVE_OPENMP_VECTOR) || !defined(OBRECHKOFF_HAVE_SUNLINSOL_KLU) ||                 \
    !defined(OBRECHKOFF_HAVE_SUNSTEPPER)
#error "each OBRECHKOFF_HAVE_ macro must be defined, as 0 or 1"
#endif

#define FLAG(name, value) check_at(is_flag(name, value, #name), #name " is " #value, __FILE__, __LINE__)

static int is_flag(int flag, int value, const char* name) {
  char* found = ObrechkoffGetReturnFlagName(value);
  const int same = flag == value && found != NULL && strcmp(found, name) == 0;
  free(found);
  return same;
}

void test_constants(void) {
  char version[64];
  snprintf(version, sizeof version, "%d.%d.%d", OBRECHKOFF_VERSION_MAJOR, OBRECHKOFF_VERSION_MINOR,
           OBRECHKOFF_VERSION_PATCH);
  CHECK(strstr(OBRECHKOFF_VERSION, version) != NULL);

  CHECK(OBR_TWO_STEP == 1);
  CHECK(OBR_COLLOCATION == 2);
  CHECK(OBR_NORMAL == 1);
  CHECK(OBR_ONE_STEP == 2);

  FLAG(OBR_SUCCESS, 0);
  FLAG(OBR_TSTOP_RETURN, 1);
  FLAG(OBR_ROOT_RETURN, 2);
  FLAG(OBR_WARNING, 99);
  FLAG(OBR_TOO_MUCH_WORK, -1);
  FLAG(OBR_TOO_MUCH_ACC, -2);
  FLAG(OBR_ERR_FAILURE, -3);
  FLAG(OBR_CONV_FAILURE, -4);
  FLAG(OBR_LINIT_FAIL, -5);
  FLAG(OBR_LSETUP_FAIL, -6);
  FLAG(OBR_LSOLVE_FAIL, -7);
  FLAG(OBR_RHSFUNC_FAIL, -8);
  FLAG(OBR_FIRST_RHSFUNC_ERR, -9);
  FLAG(OBR_REPTD_RHSFUNC_ERR, -10);
  FLAG(OBR_UNREC_RHSFUNC_ERR, -11);
  FLAG(OBR_RTFUNC_FAIL, -12);
  FLAG(OBR_NLS_INIT_FAIL, -13);
  FLAG(OBR_NLS_SETUP_FAIL, -14);
  FLAG(OBR_NLS_FAIL, -16);
  FLAG(OBR_MEM_FAIL, -20);
  FLAG(OBR_MEM_NULL, -21);
  FLAG(OBR_ILL_INPUT, -22);
  FLAG(OBR_NO_MALLOC, -23);
  FLAG(OBR_BAD_K, -24);
  FLAG(OBR_BAD_T, -25);
  FLAG(OBR_BAD_DKY, -26);
  FLAG(OBR_TOO_CLOSE, -27);
  FLAG(OBR_VECTOROP_ERR, -28);
  FLAG(OBR_UNRECOGNIZED_ERR, -99);
}
