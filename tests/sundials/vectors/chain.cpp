#include "sundials/vectors/chain.hpp"

#include <cmath>
#include <numbers>

namespace fixtures {
namespace {

using std::numbers::pi;

Chain& chain_of(void* data) { return *static_cast<Chain*>(data); }

double unit(const Chain& c) { return c.mass > 0 ? c.mass : 1; }

double inertia(const Chain& c, int i) { return c.mass > 0 ? 1 + 0.5 * (c.first + i) / c.size : 1; }

template <class Formula>
Values each(const Chain& c, const Formula& formula) {
  Values values(c.count);
  for (int i = 0; i < c.count; ++i) values[i] = formula(i);
  return values;
}

// k L x. Collective.
Values springs(const Chain& c, const Values& x) {
  const Values all = c.gather(x);
  const auto at = [&](int j) { return j >= 0 && j < c.size ? all[j] : 0.0; };
  return each(c, [&](int i) { return c.stiffness * (at(c.first + i - 1) - 2 * x[i] + at(c.first + i + 1)); });
}

Values departure(const Chain& c, const Values& x, double t, int order) {
  const Values exact = c.exact(t, order);
  return each(c, [&](int i) { return x[i] - exact[i]; });
}

// Counts the call, and writes the result unless it is to fail.
int deliver(Chain& c, Callback callback, Values result = {}, N_Vector out = nullptr) {
  const long call = ++c.calls[static_cast<std::size_t>(callback)];
  const Fault& fault = c.fault;
  if (fault.callback == callback && (fault.lasting ? call >= fault.call : call == fault.call)) {
    if (fault.kind == Fault::recoverable) return 1;
    if (fault.kind == Fault::fatal) return -1;
    if (fault.kind == Fault::nan && !result.empty()) result.back() = NAN;
  }
  if (out != nullptr) assign(out, result);
  return 0;
}

int force(double t, N_Vector y, N_Vector yp, N_Vector out, void* data) {
  Chain& c = chain_of(data);
  const Values x = values_of(y);
  const Values exact = c.exact(t, 0);
  const Values acceleration = c.exact(t, 2);
  const Values pull = springs(c, departure(c, x, t, 0));
  const Values slip = yp != nullptr ? departure(c, values_of(yp), t, 1) : Values(c.count);
  const auto formula = [&](int i) {
    const double cubes = x[i] * x[i] * x[i] - exact[i] * exact[i] * exact[i];
    return unit(c) * (inertia(c, i) * acceleration[i] + pull[i] - c.hardening * cubes - c.friction * slip[i]);
  };
  return deliver(c, Callback::force, each(c, formula), out);
}

int product(N_Vector v, N_Vector vp, N_Vector out, N_Vector y, void* data) {
  Chain& c = chain_of(data);
  const Values x = values_of(y);
  const Values shift = values_of(v);
  const Values slip = vp != nullptr ? values_of(vp) : Values(c.count);
  const Values pull = springs(c, shift);
  const auto formula = [&](int i) {
    return unit(c) * (pull[i] - 3 * c.hardening * x[i] * x[i] * shift[i] - c.friction * slip[i]);
  };
  return deliver(c, Callback::times, each(c, formula), out);
}

int prepare_preconditioner(sunbooleantype jok, sunbooleantype* current, void* data) {
  *current = !jok;
  return deliver(chain_of(data), Callback::preconditioner_setup);
}

// Tridiagonal elimination.
int precondition(N_Vector r, N_Vector z, double gamma, double delta, void* data) {
  Chain& c = chain_of(data);
  const double off = -gamma * c.stiffness * unit(c);
  Values pivots = each(c, [&](int i) { return unit(c) * (inertia(c, i) + delta * c.friction) - 2 * off; });
  Values x = values_of(r);
  for (int i = 1; i < c.count; ++i) {
    pivots[i] -= off * off / pivots[i - 1];
    x[i] -= off * x[i - 1] / pivots[i - 1];
  }
  for (int i = c.count - 1; i >= 0; --i) x[i] = (x[i] - (i + 1 < c.count ? off * x[i + 1] : 0)) / pivots[i];
  return deliver(c, Callback::preconditioner, x, z);
}

}  // namespace

Values Chain::exact(double t, int order) const {
  const double slow = std::cos(t + order * pi / 2);
  const double fast = 0.3 * std::pow(2.0, order) * std::sin(2 * t + order * pi / 2);
  return each(*this, [&](int i) {
    const double x = (first + i + 1.0) / (size + 1);
    return 4 * x * (1 - x) * (slow + (1 - 2 * x) * fast);
  });
}

void Chain::initialise(ObrechkoffMem mem, N_Vector y, N_Vector yp) {
  assign(y, exact(0, 0));
  assign(yp, exact(0, 1));
  const auto undamped = [](double t, N_Vector x, N_Vector out, void* data) {
    return force(t, x, nullptr, out, data);
  };
  if (friction > 0) {
    ObrechkoffInitDamped(mem, force, 0, y, yp);
  } else {
    ObrechkoffInit(mem, undamped, 0, y, yp);
  }
  ObrechkoffSetUserData(mem, this);
  if (mass == 0) return;
  ObrechkoffSetMassTimes(mem, [](N_Vector v, N_Vector out, double, void* data) {
    Chain& c = chain_of(data);
    const Values x = values_of(v);
    return deliver(c, Callback::mass, each(c, [&](int i) { return c.mass * inertia(c, i) * x[i]; }), out);
  });
}

void Chain::attach_products(ObrechkoffMem mem) const {
  if (friction > 0) {
    ObrechkoffSetDampedJacTimes(
        mem,
        [](double, N_Vector, N_Vector, N_Vector, void* data) {
          return deliver(chain_of(data), Callback::times_setup);
        },
        [](N_Vector v, N_Vector vp, N_Vector out, double, N_Vector y, N_Vector, N_Vector, void* data,
           N_Vector) { return product(v, vp, out, y, data); });
    return;
  }
  ObrechkoffSetJacTimes(
      mem,
      [](double, N_Vector, N_Vector, void* data) { return deliver(chain_of(data), Callback::times_setup); },
      [](N_Vector v, N_Vector out, double, N_Vector y, N_Vector, void* data, N_Vector) {
        return product(v, nullptr, out, y, data);
      });
}

void Chain::attach_preconditioner(ObrechkoffMem mem) const {
  if (friction > 0) {
    ObrechkoffSetDampedPreconditioner(
        mem,
        [](double, N_Vector, N_Vector, N_Vector, sunbooleantype jok, sunbooleantype* current, double, double,
           void* data) { return prepare_preconditioner(jok, current, data); },
        [](double, N_Vector, N_Vector, N_Vector, N_Vector r, N_Vector z, double gamma, double delta, double,
           int, void* data) { return precondition(r, z, gamma, delta, data); });
    return;
  }
  ObrechkoffSetPreconditioner(
      mem,
      [](double, N_Vector, N_Vector, sunbooleantype jok, sunbooleantype* current, double, void* data) {
        return prepare_preconditioner(jok, current, data);
      },
      [](double, N_Vector, N_Vector, N_Vector r, N_Vector z, double gamma, double, int, void* data) {
        return precondition(r, z, gamma, 0, data);
      });
}

// (y - Y)'' = k L (y - Y), again and again.
void Chain::attach_derivatives(ObrechkoffMem mem) {
  ObrechkoffSetDerivativesFn(mem, [](double t, N_Vector y, N_Vector yp, N_Vector* d, void* data) {
    Chain& c = chain_of(data);
    std::array<Values, 2> gap{departure(c, values_of(y), t, 0), departure(c, values_of(yp), t, 1)};
    for (int order = 2; order < 8; ++order) {
      Values& latest = gap[order % 2];
      latest = springs(c, latest);
      const Values exact = c.exact(t, order);
      assign(d[order - 2], each(c, [&](int i) { return exact[i] + latest[i]; }));
    }
    return deliver(c, Callback::derivatives, values_of(d[0]), d[0]);
  });
}

void Chain::attach_root(ObrechkoffMem mem) {
  ObrechkoffRootInit(mem, 1, [](double t, N_Vector, N_Vector, double* g, void* data) {
    Chain& c = chain_of(data);
    const int status = deliver(c, Callback::roots);
    const bool spoilt = c.fault.kind == Fault::nan && c.fault.callback == Callback::roots &&
                        c.calls_of(Callback::roots) >= c.fault.call;
    g[0] = spoilt ? NAN : t - 0.3;
    return status;
  });
}

}  // namespace fixtures
