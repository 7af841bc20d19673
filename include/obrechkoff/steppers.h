/* The integrator as the stepper of an outer SUNDIALS method.
 *
 * The outer state is [y; y']: a ManyVector of two parts, or one vector whose local data is y, then y'. The
 * stepper owns the drift of y, so the other parts of the problem leave it out. Free the stepper before the
 * integrator.
 */
#ifndef OBRECHKOFF_STEPPERS_H
#define OBRECHKOFF_STEPPERS_H

#include <obrechkoff/obrechkoff.h>

#if SUNDIALS_VERSION_MAJOR > 7 || (SUNDIALS_VERSION_MAJOR == 7 && SUNDIALS_VERSION_MINOR >= 2)
#define OBRECHKOFF_HAVE_SUNSTEPPER 1
#include <sundials/sundials_stepper.h>
#else
#define OBRECHKOFF_HAVE_SUNSTEPPER 0
#endif

#if OBRECHKOFF_HAVE_ARKODE
#include <arkode/arkode_mristep.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

#if OBRECHKOFF_HAVE_ARKODE
/* Free it with MRIStepInnerStepper_Free. */
OBRECHKOFF_EXPORT int ObrechkoffCreateMRIStepInnerStepper(ObrechkoffMem mem, MRIStepInnerStepper* stepper);
#endif

#if OBRECHKOFF_HAVE_SUNSTEPPER
/* Free it with SUNStepper_Destroy. */
OBRECHKOFF_EXPORT int ObrechkoffCreateSUNStepper(ObrechkoffMem mem, SUNStepper* stepper);
#endif

#ifdef __cplusplus
}
#endif

#endif
