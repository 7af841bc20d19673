#include "membrane.h"

#include <math.h>
#include <stdlib.h>

/* The motion is shape[0] cos t + shape[1] sin 2t. */
static const int waves[2][2] = {{1, 1}, {2, 3}};
static const double amplitudes[2] = {2, 0.5};

Membrane* membrane_create(int n, double speed) {
  int rank, ranks;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  Membrane* m = calloc(1, sizeof *m);
  if (m == NULL) return NULL;
  const int first = n * rank / ranks;
  m->n = n;
  m->rows = n * (rank + 1) / ranks - first;
  m->below = rank > 0 ? rank - 1 : MPI_PROC_NULL;
  m->above = rank + 1 < ranks ? rank + 1 : MPI_PROC_NULL;
  m->coupling = pow(speed * (n + 1), 2);
  m->halo = calloc(2 * (size_t)n, sizeof(double));
  m->shapes = calloc(2 * (size_t)n * m->rows, sizeof(double));
  if (m->halo == NULL || m->shapes == NULL) {
    membrane_free(m);
    return NULL;
  }
  for (int mode = 0; mode < 2; ++mode) {
    const double kx = waves[mode][0] * acos(-1) / (n + 1), ky = waves[mode][1] * acos(-1) / (n + 1);
    m->squared_frequencies[mode] = 4 * m->coupling * (pow(sin(kx / 2), 2) + pow(sin(ky / 2), 2));
    for (int row = 0, p = 0; row < m->rows; ++row) {
      for (int i = 0; i < n; ++i, ++p) {
        m->shapes[2 * p + mode] = amplitudes[mode] * sin(kx * (i + 1)) * sin(ky * (first + row + 1));
      }
    }
  }
  return m;
}

void membrane_free(Membrane* m) {
  free(m->shapes);
  free(m->halo);
  free(m);
}

static double superpose(const Membrane* m, int p, double first, double second) {
  return m->shapes[2 * p] * first + m->shapes[2 * p + 1] * second;
}

void membrane_exact(const Membrane* m, double t, N_Vector u, N_Vector ut) {
  for (int p = 0; p < m->n * m->rows; ++p) {
    N_VGetArrayPointer(u)[p] = superpose(m, p, cos(t), sin(2 * t));
    N_VGetArrayPointer(ut)[p] = superpose(m, p, -sin(t), 2 * cos(2 * t));
  }
}

/* out = c^2 (u_xx + u_yy). At the edges the halo stays zero. */
static void tension(Membrane* m, const double* u, double* out) {
  const int n = m->n;
  MPI_Sendrecv(u, n, MPI_DOUBLE, m->below, 0, m->halo + n, n, MPI_DOUBLE, m->above, 0, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
  MPI_Sendrecv(u + (m->rows - 1) * n, n, MPI_DOUBLE, m->above, 1, m->halo, n, MPI_DOUBLE, m->below, 1,
               MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  ++m->exchanges;
  for (int row = 0; row < m->rows; ++row, u += n, out += n) {
    const double* below = row > 0 ? u - n : m->halo;
    const double* above = row + 1 < m->rows ? u + n : m->halo + n;
    for (int i = 0; i < n; ++i) {
      const double beside = (i > 0 ? u[i - 1] : 0) + (i + 1 < n ? u[i + 1] : 0);
      out[i] = m->coupling * (below[i] + above[i] + beside - 4 * u[i]);
    }
  }
}

int membrane_force(sunrealtype t, N_Vector u, N_Vector utt, void* data) {
  Membrane* m = data;
  const double* x = N_VGetArrayPointer(u);
  double* f = N_VGetArrayPointer(utt);
  const double first = cos(t), second = sin(2 * t);
  tension(m, x, f);
  for (int p = 0; p < m->n * m->rows; ++p) {
    const double source =
        superpose(m, p, (m->squared_frequencies[0] - 1) * first, (m->squared_frequencies[1] - 4) * second) +
        sin(superpose(m, p, first, second));
    f[p] += source - sin(x[p]);
  }
  return 0;
}

int membrane_jacobian_times(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector u, N_Vector f, void* data,
                            N_Vector tmp) {
  Membrane* m = data;
  const double* x = N_VGetArrayPointer(u);
  const double* shift = N_VGetArrayPointer(v);
  double* out = N_VGetArrayPointer(Jv);
  (void)t, (void)f, (void)tmp;
  tension(m, shift, out);
  for (int p = 0; p < m->n * m->rows; ++p) out[p] -= cos(x[p]) * shift[p];
  return 0;
}
