// The physics' number type on a CPU: a few Highway vectors that move in step.
// One step is a long chain of dependent operations; interleaving vectors hides its latency.
#pragma once

#include <hwy/highway.h>

#include <numbers>
#include <type_traits>
#include <utility>

#include "physics/number.hpp"

namespace dashpot::cpu::DASHPOT_SIMD_TARGET {

namespace hn = hwy::HWY_NAMESPACE;

template <class V>
DASHPOT_INLINE V estimate_reciprocal(V x) {
  return hn::ApproximateReciprocal(x);
}
template <class V>
DASHPOT_INLINE V estimate_inverse_root(V x) {
  return hn::ApproximateReciprocalSqrt(x);
}
#if HWY_TARGET == HWY_AVX3  // Highway 1.0 has these two for float only.
DASHPOT_INLINE hn::Vec512<double> estimate_reciprocal(hn::Vec512<double> x) {
  return {_mm512_maskz_rcp14_pd(0xFF, x.raw)};
}
DASHPOT_INLINE hn::Vec512<double> estimate_inverse_root(hn::Vec512<double> x) {
  return {_mm512_maskz_rsqrt14_pd(0xFF, x.raw)};
}
#endif

/// Without this g++ reads a number from memory at each use, and loads then limit a matrix product.
template <class V>
DASHPOT_INLINE V in_register(V x) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
  auto raw = x.raw;
  asm("" : "+v"(raw));
  return {raw};
#else
  return x;
#endif
}

template <class Part, int Count>
struct Bundle {
  Part part[Count];  // Not std::array, whose code the targets could share.
};

template <class T, class Indices>
struct Interleaved;

template <class T, int Count>
using Lanes = Interleaved<T, std::make_integer_sequence<int, Count>>;

template <class T, int... I>
struct Interleaved<T, std::integer_sequence<int, I...>>
    : Bundle<hn::Vec<hn::ScalableTag<T>>, sizeof...(I)> {
  using Scalar = T;
  using Self = Interleaved;
  using Tag = hn::ScalableTag<T>;
  using Parts = Bundle<hn::Vec<Tag>, sizeof...(I)>;
  using Mask = Bundle<hn::Mask<Tag>, sizeof...(I)>;
  static constexpr int kPerVector = static_cast<int>(hn::MaxLanes(Tag()));
  static constexpr int kSize = int{sizeof...(I)} * kPerVector;

  /// One Newton step on the CPU's estimate of 1/x or 1/sqrt(x) completes a float, and two a double.
  static constexpr bool kIsFloat = std::is_same_v<T, float>;
  static constexpr bool kHasEstimates =
      HWY_TARGET == HWY_AVX3 || (HWY_TARGET == HWY_AVX2 && kIsFloat);
  /// The divider works beside the other units, and keeps up with them on all but the widest
  /// vectors.
  static constexpr bool kUsesDivider = HWY_TARGET != HWY_AVX3;

  Interleaved() = default;
  // NOLINTBEGIN(google-explicit-constructor): constants broadcast, as they would in a formula
  DASHPOT_INLINE Interleaved(T value) : Parts{{(void(I), hn::Set(Tag(), value))...}} {}
  DASHPOT_INLINE Interleaved(const Parts& parts) : Parts(parts) {}
  // NOLINTEND(google-explicit-constructor)

  static DASHPOT_INLINE Self load(const T* from) {
    return Parts{{hn::LoadU(Tag(), from + I * kPerVector)...}};
  }
  static DASHPOT_INLINE Self load_float(const float* from) {
    if constexpr (kIsFloat) {
      return load(from);
    } else {
      const hn::Rebind<float, Tag> narrow;
      return Parts{{hn::PromoteTo(Tag(), hn::LoadU(narrow, from + I * kPerVector))...}};
    }
  }
  static DASHPOT_INLINE void add_part_to(hn::Vec<Tag> part, double* sums) {
    const hn::ScalableTag<double> wide;
    const auto add = [&](hn::Vec<hn::ScalableTag<double>> terms, double* to) DASHPOT_INLINE_LAMBDA {
      hn::StoreU(hn::Add(hn::LoadU(wide, to), terms), wide, to);
    };
    if constexpr (std::is_same_v<T, double>) {
      add(part, sums);
    } else {
#if HWY_TARGET == HWY_SCALAR
      add(hn::PromoteTo(wide, part), sums);
#else
      add(hn::PromoteTo(wide, hn::LowerHalf(part)), sums);
      add(hn::PromoteTo(wide, hn::UpperHalf(hn::Half<Tag>(), part)), sums + kPerVector / 2);
#endif
    }
  }
  DASHPOT_INLINE void store(T* to) const {
    (hn::StoreU(this->part[I], Tag(), to + I * kPerVector), ...);
  }
  DASHPOT_INLINE void add_to(double* sums) const {
    (add_part_to(this->part[I], sums + I * kPerVector), ...);
  }

  friend DASHPOT_INLINE Self operator+(const Self& a, const Self& b) {
    return Parts{{hn::Add(a.part[I], b.part[I])...}};
  }
  friend DASHPOT_INLINE Self operator-(const Self& a, const Self& b) {
    return Parts{{hn::Sub(a.part[I], b.part[I])...}};
  }
  friend DASHPOT_INLINE Self operator*(const Self& a, const Self& b) {
    return Parts{{hn::Mul(a.part[I], b.part[I])...}};
  }
  friend DASHPOT_INLINE Mask operator<(const Self& a, const Self& b) {
    return {{hn::Lt(a.part[I], b.part[I])...}};
  }
  friend DASHPOT_INLINE Self select(const Mask& condition, const Self& yes, const Self& no) {
    return Parts{{hn::IfThenElse(condition.part[I], yes.part[I], no.part[I])...}};
  }
  friend DASHPOT_INLINE Self minimum(const Self& a, const Self& b) {
    return Parts{{hn::Min(a.part[I], b.part[I])...}};
  }

  friend DASHPOT_INLINE Self held(const Self& x) { return Parts{{in_register(x.part[I])...}}; }

  friend DASHPOT_INLINE Self maximum(const Self& a, const Self& b) {
    return Parts{{hn::Max(a.part[I], b.part[I])...}};
  }
  friend DASHPOT_INLINE Self magnitude(const Self& x) { return Parts{{hn::Abs(x.part[I])...}}; }

  friend DASHPOT_INLINE Self rough_cube_root(const Self& x) {
    const hn::RebindToSigned<Tag> integers;
    const Self third =
        T(1.0 / 3) * bits_of(x) + (kBitsOfOne * T(2.0 / 3) - T(0.033) * kBitsPerDoubling);
    return Parts{{hn::BitCast(Tag(), hn::ConvertTo(integers, third.part[I]))...}};
  }

  /// Needs x <= 0. It stops falling at 1e-20, so that no product with it is subnormal, and slow.
  friend DASHPOT_INLINE Self exponential(const Self& x) {
    constexpr int kDegree = kIsFloat ? 6 : 12;
    const Self falling = minimum(0 - x, Self(46));
    // Adding this rounds to a whole number, and leaves it in the lowest bits.
    constexpr T kRounder = T(1.5) * kBitsPerDoubling;
    const Self shifted = kRounder - T(std::numbers::log2e) * falling;
    const Self rest = (kRounder - shifted) * T(std::numbers::ln2) - falling;
    Self series(inverse_factorial(kDegree));
    DASHPOT_UNROLL
    for (int k = kDegree - 1; k >= 0; --k) series = inverse_factorial(k) + rest * series;
    const hn::RebindToSigned<Tag> integers;
    return Parts{{hn::BitCast(
        Tag(), hn::Add(hn::BitCast(integers, series.part[I]),
                       hn::ShiftLeft<kFractionBits>(hn::BitCast(integers, shifted.part[I]))))...}};
  }

  /// Needs 1 <= x < 1e19. The bits give it to 0.03, and a series of 2 artanh(w) gives the rest.
  friend DASHPOT_INLINE Self logarithm(const Self& x) {
    const Self guess =
        T(std::numbers::ln2) * (T(1 / kBitsPerDoubling) * (bits_of(x) - kBitsOfOne) + T(0.043));
    const Self rest = x * exponential(0 - guess);
    const Self w = (rest - 1) * reciprocal(rest + 1);
    const Self w2 = w * w;
    Self series(T(2.0 / 3));
    if constexpr (!kIsFloat) series = series + w2 * (T(2.0 / 5) + w2 * T(2.0 / 7));
    return guess + w * (2 + w2 * series);
  }

  friend DASHPOT_INLINE Self rough_reciprocal(const Self& x) {
    if constexpr (kHasEstimates) {
      return Parts{{estimate_reciprocal(x.part[I])...}};
    } else {
      return reciprocal(x);
    }
  }
  friend DASHPOT_INLINE Self reciprocal(const Self& x) {
    if constexpr (kUsesDivider) {
      return Parts{{hn::Div(hn::Set(Tag(), T(1)), x.part[I])...}};
    } else {
      Self result = rough_reciprocal(x);
      if constexpr (!kIsFloat) result = result + result * (1 - x * result);
      return result + result * (1 - x * result);
    }
  }
  friend DASHPOT_INLINE Self inverse_square_root(const Self& x) {
    if constexpr (kHasEstimates) {
      return refine_inverse_root(x, half_precise_inverse_root(x));
    } else {
      return reciprocal(square_root(x));
    }
  }
  friend DASHPOT_INLINE Self square_root(const Self& x) {
    if constexpr (kUsesDivider) {
      return Parts{{hn::Sqrt(x.part[I])...}};
    } else {
      const Self estimate = half_precise_inverse_root(x);
      const Self root = x * estimate;
      return root + (T(0.5) * estimate) * (x - root * root);
    }
  }

 private:
  static constexpr int kFractionBits = kIsFloat ? 23 : 52;
  static constexpr T kBitsPerDoubling = T(std::uint64_t{1} << kFractionBits);
  static constexpr T kBitsOfOne = (kIsFloat ? 127 : 1023) * kBitsPerDoubling;

  /// The bits of a number, read as an integer, are nearly its logarithm.
  static DASHPOT_INLINE Self bits_of(const Self& x) {
    return Parts{{hn::ConvertTo(Tag(), hn::BitCast(hn::RebindToSigned<Tag>(), x.part[I]))...}};
  }

  static DASHPOT_INLINE constexpr T inverse_factorial(int n) {
    constexpr double kFactorials[]{1,    1,     2,      6,       24,       120,      720,
                                   5040, 40320, 362880, 3628800, 39916800, 479001600};
    return T(1 / kFactorials[n]);
  }
  static DASHPOT_INLINE Self refine_inverse_root(const Self& x, const Self& estimate) {
    return estimate + (T(0.5) * estimate) * (1 - (x * estimate) * estimate);
  }
  static DASHPOT_INLINE Self half_precise_inverse_root(const Self& x) {
    const Self estimate = Parts{{estimate_inverse_root(x.part[I])...}};
    if constexpr (kIsFloat) {
      return estimate;
    } else {
      return refine_inverse_root(x, estimate);
    }
  }
};

}  // namespace dashpot::cpu::DASHPOT_SIMD_TARGET
