// Keeps the weights of recent steps, which cost more than a step of a small problem.
#pragma once

#include <cstddef>
#include <obrechkoff/detail/weights/basis.hpp>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

namespace obrechkoff::detail {

inline constexpr std::size_t cached_sets = 24;  // Six octaves of the ladder.

// A reference stays valid until the next call of `get`.
template <class Key, class Value>
class RecentValues {
 public:
  explicit RecentValues(std::size_t capacity) : capacity_(capacity) {}

  template <class Make>
  const Value& get(const Key& key, const Make& make) {
    if (latest_ < entries_.size() && entries_[latest_].first == key) return entries_[latest_].second;
    for (latest_ = 0; latest_ < entries_.size(); ++latest_) {
      if (entries_[latest_].first == key) return entries_[latest_].second;
    }
    if (entries_.size() < capacity_) {
      entries_.reserve(capacity_);
      entries_.emplace_back(key, make());
    } else {
      latest_ = std::exchange(oldest_, (oldest_ + 1) % capacity_);
      entries_[latest_] = {key, make()};
    }
    return entries_[latest_].second;
  }

 private:
  std::size_t capacity_;
  std::size_t latest_ = 0;
  std::size_t oldest_ = 0;
  std::vector<std::pair<Key, Value>> entries_;
};

// Weights has `static std::optional<Weights> fitted(const FittedNodes<Real>&)`.
template <class Real, class Weights>
class WeightCache {
 public:
  explicit WeightCache(std::size_t capacity = cached_sets) : recent_(capacity) {}

  // Null near a pole.
  const Weights* find(const FittedNodes<Real>& nodes) {
    // Only a built-in type is sure to keep its precision for the life of the program.
    if constexpr (std::is_floating_point_v<Real>) {
      if (nodes.count == 0) {
        static const std::optional<Weights> classical = Weights::fitted({});
        return &*classical;
      }
    }
    const auto& weights = recent_.get(nodes, [&] { return Weights::fitted(nodes); });
    return weights ? &*weights : nullptr;
  }

  const Weights& find_or_classical(const FittedNodes<Real>& nodes) {
    const Weights* weights = find(nodes);
    return weights != nullptr ? *weights : *find({});
  }

 private:
  RecentValues<FittedNodes<Real>, std::optional<Weights>> recent_;
};

}  // namespace obrechkoff::detail
