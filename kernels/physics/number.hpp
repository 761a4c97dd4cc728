// What the physics asks of a number type, and the answers for float and double.
// A SIMD type brings its own overloads, found by argument-dependent lookup.
#pragma once

#include <cmath>

#ifdef __CUDACC__
#define DASHPOT_INLINE __host__ __device__ __forceinline__
#else
#define DASHPOT_INLINE inline __attribute__((always_inline))
#endif

#if defined(__CUDA_ARCH__)
#define DASHPOT_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__)
#define DASHPOT_UNROLL
#else
#define DASHPOT_UNROLL _Pragma("GCC unroll 32")
#endif

namespace dashpot::physics {

template <class Real>
struct LaneType {
  using Type = typename Real::Scalar;
};
template <>
struct LaneType<float> {
  using Type = float;
};
template <>
struct LaneType<double> {
  using Type = double;
};

/// The type of one lane of Real: what parameters and constants are held in.
template <class Real>
using ScalarOf = typename LaneType<Real>::Type;

DASHPOT_INLINE float reciprocal(float x) { return 1 / x; }
DASHPOT_INLINE double reciprocal(double x) { return 1 / x; }

/// For a first guess: a SIMD type may be off by 4e-4.
DASHPOT_INLINE float rough_reciprocal(float x) { return 1 / x; }
DASHPOT_INLINE double rough_reciprocal(double x) { return 1 / x; }

/// Defined for x > 0 only: a SIMD type may compute it as x / sqrt(x).
DASHPOT_INLINE float square_root(float x) { return sqrtf(x); }
DASHPOT_INLINE double square_root(double x) { return sqrt(x); }

#ifdef __CUDA_ARCH__
DASHPOT_INLINE float inverse_square_root(float x) { return rsqrtf(x); }
DASHPOT_INLINE double inverse_square_root(double x) { return rsqrt(x); }
#else
DASHPOT_INLINE float inverse_square_root(float x) { return 1 / sqrtf(x); }
DASHPOT_INLINE double inverse_square_root(double x) { return 1 / sqrt(x); }
#endif

/// For a first guess, at x > 1e-37: a SIMD type may be off by 4%.
DASHPOT_INLINE float rough_cube_root(float x) { return exp2f(log2f(x) * (1.0F / 3)); }
DASHPOT_INLINE double rough_cube_root(double x) { return rough_cube_root(static_cast<float>(x)); }

DASHPOT_INLINE float exponential(float x) { return expf(x); }
DASHPOT_INLINE double exponential(double x) { return exp(x); }

DASHPOT_INLINE float magnitude(float x) { return fabsf(x); }
DASHPOT_INLINE double magnitude(double x) { return fabs(x); }

DASHPOT_INLINE float minimum(float x, float y) { return fminf(x, y); }
DASHPOT_INLINE double minimum(double x, double y) { return fmin(x, y); }

DASHPOT_INLINE float select(bool condition, float yes, float no) { return condition ? yes : no; }
DASHPOT_INLINE double select(bool condition, double yes, double no) { return condition ? yes : no; }

}  // namespace dashpot::physics
