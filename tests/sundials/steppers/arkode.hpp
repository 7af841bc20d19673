// ARKODE 7.1 renamed its calls.
#pragma once

#include <arkode/arkode_mristep.h>

#if SUNDIALS_VERSION_MAJOR < 7 || (SUNDIALS_VERSION_MAJOR == 7 && SUNDIALS_VERSION_MINOR == 0)
#define ARKodeEvolve MRIStepEvolve
#define ARKodeFree MRIStepFree
#define ARKodeReset MRIStepReset
#define ARKodeSetFixedStep MRIStepSetFixedStep
#define ARKodeSetStopTime MRIStepSetStopTime
#define ARKodeSetUserData MRIStepSetUserData
#endif
