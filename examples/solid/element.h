/* A cubic element with eight nodes, of a St. Venant-Kirchhoff material: linear in Green's strain, and so
 * nonlinear in the displacements. Bits 0, 1 and 2 of a node's number are its place along x, y and z. */
#ifndef SOLID_ELEMENT_H
#define SOLID_ELEMENT_H

typedef struct {
  double lambda, mu;      /* Lame's constants */
  double weight;          /* the volume that each of the eight Gauss points stands for */
  double slopes[8][8][3]; /* by Gauss point, node and direction */
  double mass[8][8];
} Element;

/* Three numbers for each node. */
typedef struct {
  double at[8][3];
} Nodal;

/* At each Gauss point, the gradient F of the deformation and the second Piola-Kirchhoff stress S. */
typedef struct {
  double F[8][3][3], S[8][3][3];
} Strained;

Element element_create(double side, double young, double poisson, double density);

/* Returns the strain energy. */
double element_strain(const Element* e, const Nodal* u, Strained* state);

/* The forces on the nodes, and their change along a change du of the displacements. */
Nodal element_force(const Element* e, const Strained* state);
Nodal element_force_change(const Element* e, const Strained* state, const Nodal* du);

#endif
