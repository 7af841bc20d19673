// What a packed force gets in place of spans: one array for each Taylor order, read as numbers or as series.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <obrechkoff/detail/numbers/series.hpp>
#include <obrechkoff/detail/packs/loop.hpp>

namespace obrechkoff::detail {

// One term is a plain value.
template <std::size_t Width, std::size_t Terms>
using PackedNumber = std::conditional_t<Terms == 1, Doubles<Width>, Series<Doubles<Width>, Terms>>;

// Array k holds k! times coefficient k.
template <std::size_t Terms>
class StateView {
 public:
  using value_type = PackedNumber<1, Terms>;

  StateView(const double* const* arrays, std::size_t size, Loops& loops) : size_(size), loops_(&loops) {
    std::copy_n(arrays, Terms, arrays_.begin());
  }

  [[nodiscard]] std::size_t size() const { return size_; }

  template <class I>
  auto operator[](const I& index) const {
    const auto places = as_places(index);
    if constexpr (Terms == 1) {
      return load_at(arrays_[0], places);
    } else {
      PackedNumber<decltype(places)::width, Terms> series;
#pragma GCC unroll 6
      for (std::size_t k = 0; k < Terms; ++k) series[k] = load_at(arrays_[k], places) * (1.0 / factorial(k));
      return series;
    }
  }

  template <class Body>
  void each(std::size_t begin, std::size_t end, std::size_t cost, const Body& body) const {
    loops_->run(begin, end, (end - begin) * cost * Terms, body);
  }

 private:
  std::array<const double*, Terms> arrays_;
  std::size_t size_;
  Loops* loops_;
};

// A pass over series only needs their two highest coefficients, so the results cannot be read back.
template <std::size_t Terms>
class ResultView {
 public:
  using value_type = PackedNumber<1, Terms>;
  static constexpr std::size_t kept = Terms == 1 ? 1 : 2;

  struct Target {
    double* array;
    double factor;  // Of a coefficient.
  };

  template <Places I>
  class Entry {
    using Number = PackedNumber<I::width, Terms>;

   public:
    Entry(const std::array<Target, kept>& targets, const I& places) : targets_(targets), places_(places) {}
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;
    ~Entry() = default;

    // NOLINTNEXTLINE(misc-unconventional-assign-operator): there is no value to pass on.
    void operator=(const Number& x) const {
      update(x, [](const auto& /*old*/, const auto& term) { return term; });
    }
    template <class X>
    void operator+=(const X& x) const {
      add(x, std::plus<>());
    }
    template <class X>
    void operator-=(const X& x) const {
      add(x, std::minus<>());
    }

   private:
    // One place takes the terms of all lanes.
    template <class X, class Combine>
    void add(const X& x, const Combine& combine) const {
      if constexpr (!std::is_same_v<I, Consecutive<I::width, true>>) {
        if (loop_thread.has_company) {
          loop_thread.trespassed = true;
          return;
        }
      }
      if constexpr (std::is_convertible_v<const X&, Number>) {
        // Such a term would be added once for a whole pack.
        if (I::width == 1 && loop_thread.in_pack) components_disagree = true;
        update(x, combine);
      } else if constexpr (is_lanes<X>) {
        update(x.sum(), combine);
      } else {
        Number total;
        for (std::size_t k = Terms - kept; k < Terms; ++k) total[k] = x[k].sum();
        update(total, combine);
      }
    }

    template <class Combine>
    void update(const Number& x, const Combine& combine) const {
      if constexpr (Terms == 1) {
        update_at(targets_[0].array, places_, x, combine);
      } else {
        update_at(targets_[0].array, places_, x[Terms - 2] * targets_[0].factor, combine);
        update_at(targets_[1].array, places_, x[Terms - 1] * targets_[1].factor, combine);
      }
    }

    std::array<Target, kept> targets_;
    I places_;
  };

  ResultView(const std::array<Target, kept>& targets, std::size_t size) : targets_(targets), size_(size) {}

  [[nodiscard]] std::size_t size() const { return size_; }

  template <class I>
  auto operator[](const I& index) const {
    return Entry<decltype(as_places(index))>(targets_, as_places(index));
  }

  void clear() const {
    for (const Target& target : targets_) zero_contiguous(target.array, size_);
  }

 private:
  std::array<Target, kept> targets_;
  std::size_t size_;
};

}  // namespace obrechkoff::detail
