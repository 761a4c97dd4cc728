// Philox4x32-10 (Salmon, Moraes, Dror and Shaw, SC 2011), laid out as cuRAND lays it out.
#pragma once

#include <array>
#include <cstdint>

#include "physics/number.hpp"

namespace dashpot::physics {

template <class Word>
struct Product {
  Word high, low;
};

DASHPOT_INLINE Product<std::uint32_t> multiply_wide(std::uint32_t word, std::uint32_t factor) {
  const std::uint64_t product = std::uint64_t{word} * factor;
  return {static_cast<std::uint32_t>(product >> 32), static_cast<std::uint32_t>(product)};
}

DASHPOT_INLINE std::uint32_t xor_with_key(std::uint32_t a, std::uint32_t b, std::uint32_t key) {
  return a ^ b ^ key;
}

/// The counter is (low, high) of the block number, then (low, high) of the dumbbell's index. Each
/// word has a type of its own, so that what SIMD lanes share stays scalar for the first rounds.
template <std::uint32_t Round = 0, class A, class B, class C, class D>
DASHPOT_INLINE auto philox(const A& a, const B& b, const C& c, const D& d, std::uint64_t key) {
  if constexpr (Round == 10) {
    return std::array<A, 4>{a, b, c, d};
  } else {
    const std::uint32_t key_low = static_cast<std::uint32_t>(key) + Round * 0x9E3779B9U;
    const std::uint32_t key_high = static_cast<std::uint32_t>(key >> 32) + Round * 0xBB67AE85U;
    const Product<A> first = multiply_wide(a, 0xD2511F53U);
    const Product<C> second = multiply_wide(c, 0xCD9E8D57U);
    return philox<Round + 1>(xor_with_key(second.high, b, key_low), second.low,
                             xor_with_key(first.high, d, key_high), first.low, key);
  }
}

/// The words that curand4 gives after curand_init(key, dumbbell, 4 * block).
struct PhiloxStream {
  std::uint64_t key, dumbbell, block;

  DASHPOT_INLINE std::array<std::uint32_t, 4> next() {
    const std::uint64_t now = block++;
    return philox(static_cast<std::uint32_t>(now), static_cast<std::uint32_t>(now >> 32),
                  static_cast<std::uint32_t>(dumbbell), static_cast<std::uint32_t>(dumbbell >> 32),
                  key);
  }
};

/// Every use of random numbers. Each has its own key, so none can shift another.
enum class Purpose : std::uint32_t {
  kInitialState = 1,
  kBrownianMotion = 2,
  kPilot = 3,
  kCells = 4
};

/// Folds `value` into `key` so that neighbouring values give unrelated keys.
DASHPOT_INLINE std::uint64_t derive_key(std::uint64_t key, std::uint64_t value) {
  const std::array<std::uint32_t, 4> words = PhiloxStream{key, value, 0}.next();
  return std::uint64_t{words[1]} << 32 | words[0];
}

}  // namespace dashpot::physics
