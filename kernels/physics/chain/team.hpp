// Who works on a chain: one thread with a chain in each SIMD lane, or some threads of a GPU.
#pragma once

#include "physics/vector.hpp"

namespace dashpot::physics::chain {

/// each(count, f) calls f(i) for every i < count, in any order, so no call may read what another
/// writes. once(f) calls f(). Both end when the whole team has. Alone explains the rest.
template <class Team>
concept IsTeam = requires(const Team team, void (*for_index)(int), void (*action)(), float* array) {
  team.each(1, for_index);
  team.once(action);
  team.exchange(array);
  team.blank(array, 0.0F);
};

enum class Sweep { kForwards, kBackwards };

/// Without interaction, a thread may hold only a segment of a few springs, as if it were a short
/// chain. These calls join the segments. A team that holds the whole chain has no need of them.
struct WholeChain {
  /// Testing it too keeps the longest code out of a segment's kernel, and out of its build.
  static constexpr bool kMeetsAll = true;

  /// Fills the margins of an array by spring with the entries of the neighbouring segments.
  template <class T>
  DASHPOT_INLINE void exchange(T* /*array*/) const {}

  /// Sets the entries that lie beyond the chain's last spring.
  template <class T>
  DASHPOT_INLINE void blank(T* /*array*/, const T& /*nothing*/) const {}

  /// What a recurrence, which starts from 0 and takes link(k) at spring k, brings to this segment.
  template <Sweep, class Link>
  [[nodiscard]] DASHPOT_INLINE auto carried(const Link& link) const {
    return decltype(link(0).offset)(0);
  }
};

/// The team of one.
struct Alone : WholeChain {
  /// How many columns of a matrix to work on together, so that a row is reused while in cache.
  static constexpr int kPanel = 3;
  /// How many rows of Lambda to use on all the beads, before the next. Beyond 100 beads, Lambda
  /// outgrows the cache.
  static constexpr int kRowsInCache = 24;
  /// How many entries of a row to hold in registers.
  static constexpr int kRun = 4;
  /// How many columns of a factor to begin together, so that every member has work.
  static constexpr int kColumnsAhead = 0;

  template <class Function>
  DASHPOT_INLINE void each(int count, const Function& function) const {
    for (int i = 0; i < count; ++i) function(i);
  }
  /// Works as each() does, over a table.
  template <class Function>
  DASHPOT_INLINE void each_pair(int rows, int columns, const Function& function) const {
    for (int i = 0; i < rows; ++i) {
      for (int j = 0; j < columns; ++j) function(i, j);
    }
  }
  template <class Function>
  DASHPOT_INLINE void once(const Function& function) const {
    function();
  }

  /// Works as each() does, and gives every member the sum of the results.
  template <class Function>
  DASHPOT_INLINE auto sum(int count, const Function& function) const {
    decltype(function(0)) total(0);
    for (int i = 0; i < count; ++i) total = total + function(i);
    return total;
  }

  /// Sets sums[i] to law.start(law.body(i)), plus what each other body adds. With the pair's
  /// law.weight(one, other), law.act(weight, one, other, sum of the one, sum of the other) must do
  /// the same if the two swap places.
  template <class Sum, class Law>
  DASHPOT_INLINE void sum_over_pairs(int count, Sum* sums, const Law law) const {
    // A weight is a long chain of operations. In a loop of their own, many overlap.
    constexpr int kAhead = 64;
    for (int i = 0; i < count; ++i) {
      const auto own = law.body(i);
      Sum total = law.start(own);
      for (int first = 0; first < i; first += kAhead) {
        const int end = first + kAhead < i ? first + kAhead : i;
        decltype(law.weight(own, own)) weights[kAhead];
        for (int j = first; j < end; ++j) weights[j - first] = law.weight(own, law.body(j));
        for (int j = first; j < end; ++j)
          law.act(weights[j - first], own, law.body(j), total, sums[j]);
      }
      sums[i] = total;
    }
  }
};

}  // namespace dashpot::physics::chain
