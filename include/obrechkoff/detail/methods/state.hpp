// y and y', each with the rounding errors of its sum.
#pragma once

namespace obrechkoff::detail {

template <class Space>
struct State {
  using Vector = typename Space::Vector;

  explicit State(Space& space)
      : y(space.vector()), v(space.vector()), y_residue(space.vector()), v_residue(space.vector()) {}

  Vector y;
  Vector v;
  Vector y_residue;
  Vector v_residue;
};

// Part of a formula: sum = x + increment, where the increment already includes the residue of x.
template <class Element, class Value, class Vector>
Value add_compensated(Element& e, const Value& x, const Value& increment, Vector& sum, Vector& residue) {
  Value rounded = x + increment;
  e.set(sum, rounded);
  e.set(residue, increment - (rounded - x));
  return rounded;
}

}  // namespace obrechkoff::detail
