// Every SIMD target that this CPU can run, against scalar code.
#include "cpu/engine.hpp"
#include "physics/normal.hpp"
#include "physics/philox.hpp"
#include "support/support.hpp"

#ifdef DASHPOT_HAS_CURAND
#include <cuda_runtime.h>
// cuRAND's generator is for the device only, unless it is told otherwise.
#define QUALIFIERS static inline
#include <curand_kernel.h>
#endif

namespace dashpot::test {
namespace {

constexpr std::uint64_t kKey = 0x0123456789ABCDEF;
constexpr std::array<std::uint64_t, 3> kStarts{0, (std::uint64_t{1} << 32) - 64,
                                               std::uint64_t{5} << 40};

TEST(Simd, DrawsTheScalarWords) {
  for (const cpu::Target& target : cpu::supported_targets()) {
    for (const std::uint64_t start : kStarts) {
      std::array<std::uint32_t, std::size_t{4} * kBlocks> words{};
      target.kernels->draw_words(kKey, start, start + 63, words.data());
      for (int lane = 0; lane < kBlocks; ++lane) {
        const auto expected = physics::PhiloxStream{kKey, start + lane, start + 63}.next();
        for (int i = 0; i < 4; ++i)
          ASSERT_EQ(words[i * kBlocks + lane], expected[i]) << target.name;
      }
    }
  }
}

TEST(Simd, DrawsTheScalarNormalsToRounding) {
  constexpr int kDrawn = 12;
  for (const cpu::Target& target : cpu::supported_targets()) {
    double worst = 0;
    for (std::uint64_t block = UINT32_MAX - 2000; block < UINT32_MAX + 2000ULL; block += kDrawn) {
      std::vector<cpu::Slot<float>> normals(std::size_t{4} * kDrawn);
      target.kernels->draw(kKey, 0, block, kDrawn, normals.data());
      for (int lane = 0; lane < kBlocks; ++lane) {
        physics::PhiloxStream stream{kKey, static_cast<std::uint64_t>(lane), block};
        for (int i = 0; i < 4 * kDrawn; i += 4) {
          const auto words = stream.next();
          for (const int half : {0, 2}) {
            const auto pair = physics::normal_pair<float>(words[half], words[half + 1]);
            const double error = std::hypot(normals[i + half].lane[lane] - pair.first,
                                            normals[i + half + 1].lane[lane] - pair.second);
            worst = std::isnan(error) ? HUGE_VAL : std::max(worst, error);
          }
        }
      }
    }
    EXPECT_LT(worst, 8 * 6.77 * 0x1p-24) << target.name;  // A few roundings of the largest normal.
  }
}

#ifdef DASHPOT_HAS_CURAND
TEST(Philox, MatchesCurandsOwnHeader) {
  for (const std::uint64_t start : kStarts) {
    curandStatePhilox4_32_10_t state;
    curand_init(kKey, start + 5, 4 * (start + 60), &state);
    physics::PhiloxStream stream{kKey, start + 5, start + 60};
    for (int i = 0; i < 10; ++i) {
      const uint4 words = curand4(&state);
      EXPECT_EQ(stream.next(), (std::array{words.x, words.y, words.z, words.w}));
      const float4 normals = curand_normal4(&state);
      const auto next = stream.next();
      EXPECT_NEAR(physics::normal_pair<float>(next[0], next[1]).first, normals.x, 4e-6);
      EXPECT_NEAR(physics::normal_pair<float>(next[2], next[3]).second, normals.w, 4e-6);
    }
  }
}
#endif

}  // namespace
}  // namespace dashpot::test
