/* The C headers stand alone and are strict C99: the build fails if they are not. */
#include <obrechkoff/obrechkoff.h>
#include <obrechkoff/steppers.h>
