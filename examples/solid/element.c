#include "element.h"

#include <math.h>

typedef double Tensor[3][3];

Element element_create(double side, double young, double poisson, double density) {
  Element e = {.lambda = young * poisson / ((1 + poisson) * (1 - 2 * poisson)),
               .mu = young / (2 * (1 + poisson)),
               .weight = side * side * side / 8};
  for (int q = 0; q < 8; ++q) {
    double shapes[8];
    for (int a = 0; a < 8; ++a) {
      double factors[3];
      for (int k = 0; k < 3; ++k) factors[k] = 0.5 + ((a ^ q) >> k & 1 ? -0.5 : 0.5) / sqrt(3);
      shapes[a] = factors[0] * factors[1] * factors[2];
      for (int k = 0; k < 3; ++k) e.slopes[q][a][k] = (a >> k & 1 ? 1 : -1) / side * shapes[a] / factors[k];
    }
    for (int a = 0; a < 8; ++a) {
      for (int b = 0; b < 8; ++b) e.mass[a][b] += density * e.weight * shapes[a] * shapes[b];
    }
  }
  return e;
}

static void gradient(const Element* e, int q, const Nodal* u, Tensor H) {
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      double sum = 0;
      for (int a = 0; a < 8; ++a) sum += u->at[a][i] * e->slopes[q][a][j];
      H[i][j] = sum;
    }
  }
}

/* S = lambda tr(E) I + 2 mu E, for the symmetric part E of G. Returns E : S / 2. */
static double stress(const Element* e, Tensor G, Tensor S) {
  double energy = 0;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      S[i][j] = e->mu * (G[i][j] + G[j][i]) + (i == j ? e->lambda * (G[0][0] + G[1][1] + G[2][2]) : 0);
      energy += G[i][j] * S[i][j] / 2;
    }
  }
  return energy;
}

/* Adds the forces of the nominal stress P at a Gauss point. */
static void push(const Element* e, int q, Tensor P, Nodal* f) {
  for (int a = 0; a < 8; ++a) {
    const double* slope = e->slopes[q][a];
    for (int i = 0; i < 3; ++i)
      f->at[a][i] -= e->weight * (P[i][0] * slope[0] + P[i][1] * slope[1] + P[i][2] * slope[2]);
  }
}

/* E is the symmetric part of H + H^T H / 2. Formed from F^T F - I, a small strain would drown in rounding. */
double element_strain(const Element* e, const Nodal* u, Strained* state) {
  double energy = 0;
  for (int q = 0; q < 8; ++q) {
    Tensor H, G;
    gradient(e, q, u, H);
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        state->F[q][i][j] = H[i][j] + (i == j);
        G[i][j] = H[i][j] + (H[0][i] * H[0][j] + H[1][i] * H[1][j] + H[2][i] * H[2][j]) / 2;
      }
    }
    energy += e->weight * stress(e, G, state->S[q]);
  }
  return energy;
}

/* P = F S */
Nodal element_force(const Element* e, const Strained* state) {
  Nodal f = {{{0}}};
  for (int q = 0; q < 8; ++q) {
    Tensor P = {{0}};
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        for (int k = 0; k < 3; ++k) P[i][j] += state->F[q][i][k] * state->S[q][k][j];
      }
    }
    push(e, q, P, &f);
  }
  return f;
}

/* dP = dF S + F dS, where dE is the symmetric part of F^T dF. */
Nodal element_force_change(const Element* e, const Strained* state, const Nodal* du) {
  Nodal df = {{{0}}};
  for (int q = 0; q < 8; ++q) {
    const double(*F)[3] = state->F[q];
    Tensor dF, G, dS, dP = {{0}};
    gradient(e, q, du, dF);
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) G[i][j] = F[0][i] * dF[0][j] + F[1][i] * dF[1][j] + F[2][i] * dF[2][j];
    }
    stress(e, G, dS);
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        for (int k = 0; k < 3; ++k) dP[i][j] += dF[i][k] * state->S[q][k][j] + F[i][k] * dS[k][j];
      }
    }
    push(e, q, dP, &df);
  }
  return df;
}
