// Time as a sum of two numbers, so that it does not drift over many steps.
#pragma once

#include <algorithm>
#include <limits>
#include <obrechkoff/detail/numbers/real.hpp>
#include <obrechkoff/detail/saving/archive.hpp>

namespace obrechkoff::detail {

template <class Real>
struct Clock {
  Real time = 0;
  Real residue = 0;

  [[nodiscard]] Real after(const Real& h) const { return time + (residue + h); }
  [[nodiscard]] Real until(const Real& t) const { return (t - time) - residue; }

  [[nodiscard]] Clock advanced(const Real& h) const {
    const Real sum = time + h;
    const Real part = sum - time;
    const Real lost = ((time - (sum - part)) + (h - part)) + residue;
    const Real rounded = sum + lost;
    return {rounded, Real(lost - (rounded - sum))};
  }

  void transfer(Archive& archive) {
    archive(time, residue);
    archive.expect(is_finite(time) && is_finite(residue));
  }
};

// The time next to t on the side of h. f may jump at the start and at a stop time, and must be read on our
// side.
template <class Real>
Real nudged(const Real& t, const Real& h) {
  const Real nudge = std::numeric_limits<Real>::epsilon() * std::max(magnitude(t), magnitude(h));
  return h > 0 ? Real(t + nudge) : Real(t - nudge);
}

}  // namespace obrechkoff::detail
