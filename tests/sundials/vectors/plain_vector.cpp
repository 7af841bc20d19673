#include <algorithm>
#include <cmath>

#include "sundials/vectors/vectors.hpp"

namespace fixtures {
namespace {

Values& at(N_Vector vector) { return PlainVector::of(vector).values; }

template <class Formula>
void map(N_Vector x, N_Vector y, N_Vector z, const Formula& formula) {
  for (std::size_t i = 0; i < at(z).size(); ++i) at(z)[i] = formula(at(x)[i], at(y)[i]);
}

template <class Formula>
double total(N_Vector x, N_Vector y, const Formula& formula) {
  double sum = 0;
  for (std::size_t i = 0; i < at(x).size(); ++i) sum += formula(at(x)[i], at(y)[i]);
  return PlainVector::of(x).sum(sum);
}

void install_required(N_Vector_Ops ops) {
  ops->nvclone = [](N_Vector x) {
    N_Vector copy = PlainVector::of(x).create(x->sunctx, x->ops->nvprod != nullptr);
    N_VConst(NAN, copy);  // Nobody may count on the values of a clone.
    return copy;
  };
  ops->nvdestroy = [](N_Vector x) {
    delete &PlainVector::of(x);
    N_VFreeEmpty(x);
  };
  ops->nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    map(x, y, z, [=](double u, double v) { return a * u + b * v; });
  };
  ops->nvconst = [](double c, N_Vector z) { std::fill(at(z).begin(), at(z).end(), c); };
  ops->nvdiv = [](N_Vector x, N_Vector y, N_Vector z) { map(x, y, z, std::divides()); };
  ops->nvscale = [](double c, N_Vector x, N_Vector z) {
    map(x, x, z, [=](double u, double) { return c * u; });
  };
  ops->nvabs = [](N_Vector x, N_Vector z) { map(x, x, z, [](double u, double) { return std::abs(u); }); };
  ops->nvinv = [](N_Vector x, N_Vector z) { map(x, x, z, [](double u, double) { return 1 / u; }); };
  ops->nvaddconst = [](N_Vector x, double c, N_Vector z) {
    map(x, x, z, [=](double u, double) { return u + c; });
  };
  ops->nvmaxnorm = [](N_Vector x) {
    double largest = 0;
    for (const double u : at(x)) largest = std::max(largest, std::abs(u));
    return PlainVector::of(x).largest(largest);
  };
  ops->nvwrmsnorm = [](N_Vector x, N_Vector w) {
    const double squares = total(x, w, [](double u, double v) { return (u * v) * (u * v); });
    return std::sqrt(squares / PlainVector::of(x).length);
  };
}

}  // namespace

N_Vector PlainVector::create(SUNContext context, bool products) const {
  N_Vector vector = N_VNewEmpty(context);
  vector->content = new PlainVector(*this);
  install_required(vector->ops);
  if (products) {
    vector->ops->nvprod = [](N_Vector x, N_Vector y, N_Vector z) { map(x, y, z, std::multiplies()); };
    vector->ops->nvdotprod = [](N_Vector x, N_Vector y) { return total(x, y, std::multiplies()); };
  }
  return vector;
}

}  // namespace fixtures
