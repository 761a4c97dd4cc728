// Philox and Box-Muller on SIMD lanes: the words of cuRAND, and its normals to rounding.
#pragma once

#include <array>
#include <cstdint>
#include <numbers>

#include "cpu/lanes.hpp"
#include "physics/normal.hpp"
#include "physics/philox.hpp"

namespace dashpot::cpu::DASHPOT_SIMD_TARGET {

/// Returns a Result whose part i is `expression`.
#define DASHPOT_EACH_PART(Result, expression)                    \
  Result result;                                                 \
  DASHPOT_UNROLL                                                 \
  for (int i = 0; i < Count; ++i) result.part[i] = (expression); \
  return result

/// Philox words in the low halves of 64-bit lanes, where a wide product needs no shuffle.
/// The high halves hold rubbish.
template <int Count>
struct SpacedWords : Bundle<hn::Vec<hn::ScalableTag<std::uint64_t>>, Count> {
  using Tag = hn::ScalableTag<std::uint64_t>;

  [[nodiscard]] DASHPOT_INLINE SpacedWords high_halves() const {
    DASHPOT_EACH_PART(SpacedWords, hn::ShiftRight<32>(this->part[i]));
  }
  [[nodiscard]] DASHPOT_INLINE SpacedWords times(std::uint32_t factor) const {
    const hn::ScalableTag<std::uint32_t> words;
    DASHPOT_EACH_PART(SpacedWords,
                      hn::MulEven(hn::BitCast(words, this->part[i]), hn::Set(words, factor)));
  }
  friend DASHPOT_INLINE physics::Product<SpacedWords> multiply_wide(const SpacedWords& word,
                                                                    std::uint32_t factor) {
    const SpacedWords product = word.times(factor);
    return {product.high_halves(), product};
  }
  friend DASHPOT_INLINE SpacedWords xor_with_key(const SpacedWords& a, const SpacedWords& b,
                                                 std::uint32_t key) {
    const auto keys = hn::Set(Tag(), key);
    DASHPOT_EACH_PART(SpacedWords, hn::Xor3(a.part[i], b.part[i], keys));
  }
  friend DASHPOT_INLINE SpacedWords xor_with_key(const SpacedWords& a, std::uint32_t b,
                                                 std::uint32_t key) {
    const auto both = hn::Set(Tag(), b ^ key);
    DASHPOT_EACH_PART(SpacedWords, hn::Xor(a.part[i], both));
  }
  friend DASHPOT_INLINE SpacedWords xor_with_key(std::uint32_t a, const SpacedWords& b,
                                                 std::uint32_t key) {
    return xor_with_key(b, a, key);
  }
};

template <int Count>
class ListedStreams;

/// The streams of Count vectors of consecutive dumbbells, whose indices share their high half.
template <int Count>
class Streams {
 public:
  using Floats = Lanes<float, Count>;
  using WordTag = hn::ScalableTag<std::uint32_t>;
  using Words = Bundle<hn::Vec<WordTag>, Count>;

  DASHPOT_INLINE Streams(std::uint64_t key, std::uint64_t first_dumbbell)
      : key_(key), high_half_(static_cast<std::uint32_t>(first_dumbbell >> 32)) {
    const typename Spaced::Tag tag;
    const auto ramp = hn::Iota(tag, 0);
    for (int i = 0; i < kSpread * Count; ++i) {
      const std::uint64_t first = first_dumbbell + i / kSpread * Floats::kPerVector + i % kSpread;
      dumbbells_.part[i] = hn::Add(hn::Set(tag, first), hn::Add(ramp, ramp));
    }
  }

  [[nodiscard]] DASHPOT_INLINE std::array<Words, 4> words(std::uint64_t block) const {
    const std::array<Spaced, 4> spaced =
        physics::philox(static_cast<std::uint32_t>(block), static_cast<std::uint32_t>(block >> 32),
                        dumbbells_, high_half_, key_);
    return {pack(spaced[0]), pack(spaced[1]), pack(spaced[2]), pack(spaced[3])};
  }

  /// physics::normal_pair<float>, with polynomials for the logarithm, sine and cosine.
  static DASHPOT_INLINE physics::Pair<Floats> normal_pair(const Words& radial,
                                                          const Words& angular) {
    // A half turn changes both signs, which leaves an angle within a quarter turn of zero.
    const Floats radius = flip_on_far_side(square_root(minus_two_log(uniform(radial))), angular);
    const Floats angle = float(std::numbers::pi * 0x1p-32) * doubled_as_signed(angular);
    const Floats a2 = angle * angle;
    // Minimax fits on [-pi/2, pi/2], good to 5e-9 and 5e-8.
    const Floats sine =
        angle * (9.999999766e-01F +
                 a2 * (-1.666664763e-01F +
                       a2 * (8.332899790e-03F + a2 * (-1.980089571e-04F + a2 * 2.590484322e-06F))));
    const Floats cosine =
        9.999999535e-01F +
        a2 * (-4.999990534e-01F +
              a2 * (4.166358442e-02F + a2 * (-1.385370221e-03F + a2 * 2.315388235e-05F)));
    return {radius * sine, radius * cosine};
  }

 private:
  friend class ListedStreams<Count>;

  /// A vector of words takes two of spaced words, for the even and the odd dumbbells.
  static constexpr int kSpread = HWY_TARGET == HWY_SCALAR ? 1 : 2;
  using Spaced = SpacedWords<kSpread * Count>;
  using FloatTag = hn::ScalableTag<float>;
  using SignedTag = hn::ScalableTag<std::int32_t>;

  static DASHPOT_INLINE Words pack(const Spaced& spaced) {
#if HWY_TARGET == HWY_SCALAR
    DASHPOT_EACH_PART(Words, hn::TruncateTo(WordTag(), spaced.part[i]));
#else
    DASHPOT_EACH_PART(Words,
                      hn::OddEven(hn::BitCast(WordTag(), hn::ShiftLeft<32>(spaced.part[2 * i + 1])),
                                  hn::BitCast(WordTag(), spaced.part[2 * i])));
#endif
  }

  static DASHPOT_INLINE Floats as_floats(const Words& words) {
    DASHPOT_EACH_PART(Floats, hn::ConvertTo(FloatTag(), words.part[i]));
  }
  static DASHPOT_INLINE Floats uniform(const Words& words) {
    return as_floats(words) * 0x1p-32F + 0x1p-33F;
  }
  static DASHPOT_INLINE Floats doubled_as_signed(const Words& words) {
    DASHPOT_EACH_PART(
        Floats,
        hn::ConvertTo(FloatTag(), hn::BitCast(SignedTag(), hn::Add(words.part[i], words.part[i]))));
  }
  static DASHPOT_INLINE Floats flip_on_far_side(const Floats& x, const Words& angle) {
    const auto quarter_turn = hn::Set(WordTag(), 1U << 30);
    DASHPOT_EACH_PART(
        Floats,
        hn::Xor(x.part[i], hn::And(hn::SignBit(FloatTag()),
                                   hn::BitCast(FloatTag(), hn::Add(angle.part[i], quarter_turn)))));
  }

  /// Positive for every u in (0, 1], as square_root requires.
  static DASHPOT_INLINE Floats minus_two_log(const Floats& u) {
    // u = 2^exponent (1 + x), with 1 + x between sqrt(1/2) and sqrt(2).
    const auto bits_of_root_half = hn::Set(SignedTag(), 0x3F3504F3);
    Floats exponent;
    Floats mantissa;
    DASHPOT_UNROLL
    for (int i = 0; i < Count; ++i) {
      const auto bits = hn::BitCast(SignedTag(), u.part[i]);
      const auto power = hn::ShiftRight<23>(hn::Sub(bits, bits_of_root_half));
      exponent.part[i] = hn::ConvertTo(FloatTag(), power);
      mantissa.part[i] = hn::BitCast(FloatTag(), hn::Sub(bits, hn::ShiftLeft<23>(power)));
    }
    const Floats x = mantissa - 1;
    // A minimax fit of -2 log(1 + x) / x, good to 2e-7 of its value.
    const Floats series =
        -1.999999891e+00F +
        x * (1.000007304e+00F +
             x * (-6.667011864e-01F +
                  x * (4.993981108e-01F +
                       x * (-3.980030140e-01F +
                            x * (3.450172530e-01F +
                                 x * (-3.244545075e-01F + x * 2.021394652e-01F))))));
    return x * series + (float(-2 * std::numbers::ln2) * exponent + 1e-30F);
  }

  std::uint64_t key_;
  std::uint32_t high_half_;
  Spaced dumbbells_;
};

/// The same for any dumbbells, whose indices are listed as their two halves.
template <int Count>
class ListedStreams {
  using Consecutive = Streams<Count>;
  using Spaced = typename Consecutive::Spaced;

 public:
  DASHPOT_INLINE ListedStreams(std::uint64_t key, const std::uint32_t* low,
                               const std::uint32_t* high)
      : key_(key), low_(spaced(low)), high_(spaced(high)) {}

  [[nodiscard]] DASHPOT_INLINE auto words(std::uint64_t block) const {
    const std::array<Spaced, 4> all =
        physics::philox(static_cast<std::uint32_t>(block), static_cast<std::uint32_t>(block >> 32),
                        low_, high_, key_);
    return std::array{Consecutive::pack(all[0]), Consecutive::pack(all[1]),
                      Consecutive::pack(all[2]), Consecutive::pack(all[3])};
  }

 private:
  static DASHPOT_INLINE Spaced spaced(const std::uint32_t* words) {
    const typename Spaced::Tag tag;
    Spaced result;
    for (int i = 0; i < Count; ++i) {
#if HWY_TARGET == HWY_SCALAR
      result.part[i] = hn::Set(tag, words[i]);
#else
      const typename Consecutive::WordTag word_tag;
      result.part[2 * i] =
          hn::BitCast(tag, hn::LoadU(word_tag, words + i * hn::MaxLanes(word_tag)));
      result.part[2 * i + 1] = hn::ShiftRight<32>(result.part[2 * i]);
#endif
    }
    return result;
  }

  std::uint64_t key_;
  Spaced low_, high_;
};

#undef DASHPOT_EACH_PART

}  // namespace dashpot::cpu::DASHPOT_SIMD_TARGET
