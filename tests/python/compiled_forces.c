/* Forces that the tests load with ctypes. */

int PyGILState_Check(void);

void spring(double t, const double* y, double* ypp) {
  (void)t;
  ypp[0] = -y[0];
}

int drag(double t, const double* y, const double* yp, double* ypp, const double* args) {
  (void)y;
  ypp[0] = -args[0] * yp[0];
  return t > args[1] ? -1 : 0;
}

/* The acceleration is 1 under the interpreter's lock, and otherwise 0. */
void lock_sensor(double t, const double* y, double* ypp) {
  (void)t;
  (void)y;
  ypp[0] = PyGILState_Check();
}
