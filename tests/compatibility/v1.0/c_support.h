/* The checks and the problem that the C tests share.
 *
 * Two coupled masses obey m y'' = -m (K y + c y'). K has the modes (1, 1) and (1, -1), with frequencies 1 and
 * 2, and each starts at rest with amplitude 1.
 */
#ifndef COMPATIBILITY_C_SUPPORT_H
#define COMPATIBILITY_C_SUPPORT_H

#include <math.h>
#include <nvector/nvector_serial.h>
#include <obrechkoff/obrechkoff.h>

#define CHECK(condition) check_at((condition) != 0, #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == OBR_SUCCESS)
#define NEAR(a, b) CHECK(fabs((a) - (b)) < 1e-6)

/* It is also the user data of every callback. */
typedef struct {
  ObrechkoffMem mem;
  N_Vector y, yp;
  sunrealtype t;
  double mass, damping;
  double latest;  /* the largest time at which f was called */
  int force_flag; /* what f returns */
  long forces, derivatives, roots, jacobians, product_setups, products, setups, solves, mass_products;
  long errors, warnings;
  int last_error;
} Run;

extern SUNContext context;

void check_at(int holds, const char* text, const char* file, int line);

/* `create` stops short of Init; `start` goes on to ObrechkoffInit. */
void create(Run* run, int method);
void start(Run* run, int method);
void finish(Run* run);
int evolve(Run* run, double tout);
int one_step(Run* run, double tout);
void rewind_state(Run* run);

/* The k-th derivative of component i. */
double exact(const Run* run, double t, int k, int i);
int is_exact(const Run* run, N_Vector v, double t, int k);

/* Whether the run ended on t, with the right y and y'. */
int is_at(const Run* run, double t);

/* out = -scale K v */
void spring(double scale, N_Vector v, N_Vector out);
void fill_jacobian(double scale, SUNMatrix dense);
int force(sunrealtype t, N_Vector y, N_Vector ypp, void* user_data);
int derivatives(sunrealtype t, N_Vector y, N_Vector yp, N_Vector* d, void* user_data);
int jacobian(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* user_data, N_Vector tmp1,
             N_Vector tmp2, N_Vector tmp3);
long counter(const Run* run, int (*get)(ObrechkoffMem, long int*));

void test_constants(void);
void test_integration(void);
void test_options(void);
void test_solvers(void);
void test_steppers(void);

#endif
