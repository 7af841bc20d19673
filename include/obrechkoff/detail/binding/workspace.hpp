// Temporaries for a generic force: one array for each kind of number, kept so that a step allocates nothing.
#pragma once

#include <any>
#include <cstddef>
#include <new>
#include <span>
#include <vector>

namespace obrechkoff::detail {

class Workspace {
 public:
  // The values are left over from the last use.
  template <class S>
  [[gnu::noinline]] std::span<S> of(std::size_t size) {
    using Numbers = std::vector<S, Aligned<S>>;
    for (std::any& kept : arrays_) {
      if (auto* numbers = std::any_cast<Numbers>(&kept)) {
        numbers->resize(size);
        return *numbers;
      }
    }
    return arrays_.emplace_back().template emplace<Numbers>(size);
  }

 private:
  // Outside code for their own instruction set, GCC aligns lanes less than that code expects.
  static constexpr std::align_val_t widest_register{64};

  template <class S>
  struct Aligned {
    using value_type = S;

    S* allocate(std::size_t count) {
      return static_cast<S*>(::operator new(count * sizeof(S), widest_register));
    }
    void deallocate(S* numbers, std::size_t /*count*/) { ::operator delete(numbers, widest_register); }
    bool operator==(const Aligned&) const = default;
  };

  std::vector<std::any> arrays_;
};

}  // namespace obrechkoff::detail
