// Several doubles as one number, so that a single pass through a templated f evaluates them all in SIMD: the
// stages of collocation, or a pack of components.
#pragma once

#include <obrechkoff/detail/numbers/arithmetic.hpp>
#include <obrechkoff/detail/numbers/pack.hpp>
#include <obrechkoff/detail/numbers/pack_math.hpp>
#include <obrechkoff/detail/numbers/power.hpp>

#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace obrechkoff::detail {

// Counts the questions that had no single answer for all lanes. If it moves during a call of f, that call
// took the branch of lane 0 in every lane and must be repeated stage by stage. It is shared because f may use
// threads; another integrator's increment only costs a needless repeat.
inline std::atomic<unsigned long> lane_disagreements{0};

// The same for a pack of components, whose threads are the library's own.
inline thread_local bool components_disagree = false;

enum class Across { stages, components };

// Across stages there are eight lanes. With fewer stages, the spare lanes repeat the last, so that they raise
// no exception and take no slow path of their own. Components fill one register.
template <std::size_t Width, Across Kind = Across::stages>
class BasicLanes : public Scalar<BasicLanes<Width, Kind>, double> {
  using P = Pack<Width>;

 public:
  static constexpr std::size_t width = Width;
  static constexpr std::size_t count = Kind == Across::stages ? 8 : Width;

  BasicLanes() : BasicLanes(0.0) {}

  // GCC would copy the whole in halves of a register, and the next load would wait for both.
  BasicLanes(const BasicLanes& other) { *this = other; }
  BasicLanes& operator=(const BasicLanes& other) {  // NOLINT(bugprone-unhandled-self-assignment)
#pragma GCC unroll 4
    for (std::size_t p = 0; p < stored; ++p) packs_[p] = other.packs_[p];
    return *this;
  }
  ~BasicLanes() = default;

  template <ConstantFor<double> U>
  BasicLanes(const U& constant) {
#pragma GCC unroll 4
    for (P& pack : packs_) pack = OBRECHKOFF_IN_REGISTER(static_cast<double>(constant) - P{});
  }

  static BasicLanes load(const double* from) {
    BasicLanes r;
#pragma GCC unroll 4
    for (std::size_t p = 0; p < stored; ++p) r.packs_[p] = load_pack<Width>(from + p * Width);
    return r;
  }
  void store(double* to) const {
#pragma GCC unroll 4
    for (std::size_t p = 0; p < stored; ++p) store_pack<Width>(to + p * Width, packs_[p]);
  }

  // Of entry(0), entry(1) ...
  template <class Entry>
  static BasicLanes gather(const Entry& entry) {
    BasicLanes r;
    for (std::size_t p = 0; p < stored; ++p) {
      r.packs_[p] = [&]<std::size_t... I>(std::index_sequence<I...>) {
        return OBRECHKOFF_IN_REGISTER(P{entry(p * Width + I)...});
      }
      (std::make_index_sequence<Width>());
    }
    return r;
  }

  double sum() const {
    P total = packs_[0];
    for (std::size_t p = 1; p < stored; ++p) total += packs_[p];
    return pack_sum<Width>(total);
  }

  double operator[](std::size_t i) const { return packs_[i / Width][i % Width]; }
  BasicLanes spread(std::size_t i) const { return (*this)[i]; }
  double value() const {
    // Bits are compared, so that NaNs agree.
    bool same = true;
    for (std::size_t i = 1; i < count; ++i)
      same &= std::bit_cast<std::uint64_t>((*this)[i]) == std::bit_cast<std::uint64_t>((*this)[0]);
    if (!same) disagree();
    return (*this)[0];
  }

  void add(const BasicLanes& b) {
    *this = by_pack([](P u, P v) { return u + v; }, *this, b);
  }
  void subtract(const BasicLanes& b) {
    *this = by_pack([](P u, P v) { return u - v; }, *this, b);
  }
  void multiply(const BasicLanes& b) {
    *this = by_pack([](P u, P v) { return u * v; }, *this, b);
  }
  void divide(const BasicLanes& b) {
    *this = by_pack([](P u, P v) { return u / v; }, *this, b);
  }

  template <class Function, class Slope>
  BasicLanes map(Function function, Slope /*slope*/) const {
    return by_lane(function, *this);
  }

  friend BasicLanes abs(const BasicLanes& x) {
    return by_pack([](P u) { return pack_abs<Width>(u); }, x);
  }
  friend BasicLanes sqrt(const BasicLanes& x) {
    return by_pack([](P u) { return pack_sqrt<Width>(u); }, x);
  }
  friend BasicLanes sin(const BasicLanes& x) {
    return x.wave(0, [](double u) { return std::sin(u); });
  }
  friend BasicLanes cos(const BasicLanes& x) {
    return x.wave(1, [](double u) { return std::cos(u); });
  }

  static BasicLanes power(const BasicLanes& x, double p) {
    if (is_small_integer(p)) return integer_power(x, static_cast<int>(p));
    if (is_small_half_integer(p)) return half_integer_power(x, static_cast<int>(2 * p));
    return power(x, BasicLanes(p));
  }
  static BasicLanes power(const BasicLanes& x, const BasicLanes& p) {
    return by_lane([](double u, double v) { return std::pow(u, v); }, x, p);
  }
  static BasicLanes angle(const BasicLanes& y, const BasicLanes& x) {
    return by_lane([](double u, double v) { return std::atan2(u, v); }, y, x);
  }
  template <class... Sides>
  static BasicLanes length(const Sides&... sides) {
    const BasicLanes square = ((sides * sides) + ...);
    if (square.all_within(1e-290, 1e290)) return sqrt(square);
    return by_lane([](auto... u) { return std::hypot(u...); }, sides...);
  }

  static BasicLanes choose(const BasicLanes& a, const BasicLanes& b, const BasicLanes& if_less,
                           const BasicLanes& otherwise) {
    return by_pack([](P u, P v, P yes, P no) { return u < v ? yes : no; }, a, b, if_less, otherwise);
  }
  static BasicLanes unless_nan(const BasicLanes& x, const BasicLanes& fallback) {
    // NOLINTNEXTLINE(misc-redundant-expression)
    return by_pack([](P u, P v) { return u == u ? u : v; }, x, fallback);
  }
  template <class Relation>
  static bool holds(Relation relation, const BasicLanes& a, const BasicLanes& b) {
    const unsigned lanes = where(relation, a, b);
    if (lanes != 0 && lanes != every_lane) disagree();
    return (lanes & 1U) != 0;
  }

 private:
  static constexpr std::size_t stored = count / Width;
  static constexpr unsigned every_lane = (1U << count) - 1;

  template <class Operation, class... Arguments>
  static BasicLanes by_pack(Operation operation, const Arguments&... x) {
    BasicLanes r;
#pragma GCC unroll 4
    for (std::size_t p = 0; p < stored; ++p) r.packs_[p] = operation(x.packs_[p]...);
    return r;
  }

  template <class Function, class... Arguments>
  static BasicLanes by_lane(Function function, const Arguments&... x) {
    double results[count];
    for (std::size_t i = 0; i < count; ++i) {
      const bool repeated =
          i > 0 && ((std::bit_cast<std::uint64_t>(x[i]) == std::bit_cast<std::uint64_t>(x[i - 1])) && ...);
      results[i] = repeated ? results[i - 1] : function(x[i]...);
    }
    return load(results);
  }

  template <class Relation>
  static unsigned where(Relation relation, const BasicLanes& a, const BasicLanes& b) {
    unsigned lanes = 0;
    for (std::size_t p = 0; p < stored; ++p) {
      const typename PackTypes<Width>::Bits outcome = relation(a.packs_[p], b.packs_[p]);
      lanes |= true_lanes(outcome) << (p * Width);
    }
    return lanes;
  }

  // The caller goes on with the answer of lane 0.
  static void disagree() {
    if constexpr (Kind == Across::stages) {
      lane_disagreements.fetch_add(1, std::memory_order_relaxed);
    } else {
      components_disagree = true;
    }
  }

  bool all_within(double low, double high) const {
    return (where(std::less_equal<>(), low, *this) & where(std::less_equal<>(), *this, high)) == every_lane;
  }

  // The usual way comes first and is taken in any case, so that the compiler can lift a function of time out
  // of the iteration.
  template <class Function>
  BasicLanes wave(int quarter_turns, Function of_huge_angle) const {
    BasicLanes usual = by_pack([=](P u) { return pack_sin<Width>(u, quarter_turns); }, *this);
    if (!all_within(-largest_pack_angle, largest_pack_angle)) [[unlikely]]
      usual = by_lane(of_huge_angle, *this);
    return usual;
  }

  P packs_[stored];
};

using Lanes = BasicLanes<native_width>;

template <std::size_t Width>
using ComponentLanes = BasicLanes<Width, Across::components>;

template <class T>
inline constexpr bool is_lanes = false;
template <std::size_t Width, Across Kind>
inline constexpr bool is_lanes<BasicLanes<Width, Kind>> = true;

}  // namespace obrechkoff::detail
