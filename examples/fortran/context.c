/* The arguments of SUNContext_Create differ between versions and between MPI libraries, which C can hide. */

#include "../common.h"

SUNContext make_context(void) { return new_context(); }
