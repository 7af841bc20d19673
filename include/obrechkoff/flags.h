/* The flags that the C API returns and that C++ errors carry. They have CVODE's names and values. */
#ifndef OBRECHKOFF_FLAGS_H
#define OBRECHKOFF_FLAGS_H

#define OBR_SUCCESS 0
#define OBR_TSTOP_RETURN 1
#define OBR_ROOT_RETURN 2
#define OBR_WARNING 99

#define OBR_TOO_MUCH_WORK (-1)
#define OBR_TOO_MUCH_ACC (-2)
#define OBR_ERR_FAILURE (-3)
#define OBR_CONV_FAILURE (-4)
#define OBR_LINIT_FAIL (-5)
#define OBR_LSETUP_FAIL (-6)
#define OBR_LSOLVE_FAIL (-7)
#define OBR_RHSFUNC_FAIL (-8)
#define OBR_FIRST_RHSFUNC_ERR (-9)
#define OBR_REPTD_RHSFUNC_ERR (-10)
#define OBR_UNREC_RHSFUNC_ERR (-11)
#define OBR_RTFUNC_FAIL (-12)
#define OBR_NLS_INIT_FAIL (-13)
#define OBR_NLS_SETUP_FAIL (-14)
#define OBR_NLS_FAIL (-16)

#define OBR_MEM_FAIL (-20)
#define OBR_MEM_NULL (-21)
#define OBR_ILL_INPUT (-22)
#define OBR_NO_MALLOC (-23)
#define OBR_BAD_K (-24)
#define OBR_BAD_T (-25)
#define OBR_BAD_DKY (-26)
#define OBR_TOO_CLOSE (-27)
#define OBR_VECTOROP_ERR (-28)

#define OBR_UNRECOGNIZED_ERR (-99)

#endif
