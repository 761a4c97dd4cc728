#include "physics/step.hpp"

#include <rapidcheck.h>

#include "physics/equilibrium.hpp"
#include "physics/philox.hpp"
#include "physics/variants.hpp"
#include "support/generators.hpp"
#include "support/support.hpp"

namespace dashpot::test {
namespace {

long double slack_by_bisection(long double reach, long double c) {
  long double low = std::max(0.0L, 1 - reach);
  long double high = 1;
  for (int i = 0; i < 100; ++i) {
    const long double d = (low + high) / 2;
    (d * (2 - d) * (d + reach - 1) < c * (1 - d) ? low : high) = d;
  }
  return low;
}

template <class Scalar>
double worst_slack_error(double c) {
  double worst = 0;
  for (int i = -80; i <= 32; ++i) {
    const double distance = std::pow(10, i / 8.0);
    for (const double reach : {distance, 1 + distance, std::max(0.0, 1 - distance)}) {
      const long double exact = slack_by_bisection(Scalar(reach), Scalar(c));
      const double error =
          std::abs(static_cast<double>(physics::fene_slack(Scalar(reach), Scalar(c)) / exact - 1));
      worst = std::isnan(error) ? HUGE_VAL : std::max(worst, error);
    }
  }
  return worst;
}

TEST(CubicRoot, HasABoundedErrorOverTheWholeRange) {
  // The guess is off by O(sqrt(c)) at worst, and each Newton step squares that. c is at most dt/4.
  for (int i = -36; i <= 0; ++i) {
    const double c = std::pow(10, i / 4.0);
    EXPECT_LT(worst_slack_error<float>(c), 5e-7 + c / 40) << c;
    EXPECT_LT(worst_slack_error<double>(c), 1e-14 + c * c / 2000) << c;
  }
}

template <class Scalar>
void stays_within_reach() {
  const physics::Parameters parameters{log_uniform(0.5, 1e4), log_uniform(1e-3, 100),
                                       *rc::gen::element(0.0, 0.1, 0.3),
                                       *rc::gen::arbitrary<bool>()};
  const physics::ShearGradient<Scalar> gradient{Scalar(log_uniform(0.01, 1e4))};
  const auto dt = Scalar(std::min(log_uniform(1e-4, 1), 2.0 / gradient.rate));
  physics::PhiloxStream stream{*rc::gen::arbitrary<std::uint64_t>(), 0, 0};
  auto dumbbell = physics::sample_equilibrium<Scalar>(parameters, nullptr, stream);
  physics::with_model<Scalar>(parameters, [&](const auto& model) {
    for (int i = 0; i < 300; ++i) {
      const auto words = stream.next();
      const auto [x, y] = physics::normal_pair<Scalar>(words[0], words[1]);
      const physics::Vector<Scalar> normals{x, y,
                                            physics::normal_pair<Scalar>(words[2], words[3]).first};
      dumbbell = physics::step(model, dumbbell, gradient, gradient, dt, std::sqrt(dt) * normals);
      RC_ASSERT(dumbbell.gap > 0);
      RC_ASSERT(dot(dumbbell.connector, dumbbell.connector) < parameters.extensibility);
    }
  });
}

TEST(Step, NeverReachesFullExtension) {
  EXPECT_TRUE(rc::check(stays_within_reach<double>));
  EXPECT_TRUE(rc::check(stays_within_reach<float>));
}

TEST(Step, TheSingularDriftThrowsNoDumbbellFar) {
  // Untamed, the first of these would land at full extension.
  physics::with_model<double>({100, 1}, [](const auto& model) {
    const physics::ShearGradient<double> rest{0};
    for (const double length : {1e-6, 1e-3, 0.01, 0.1}) {
      const auto next =
          physics::step(model, physics::Dumbbell<double>{{length, 0, 0}, 1}, rest, rest, 0.01, {});
      EXPECT_LT(std::abs(next.connector.x), 5 * std::sqrt(0.01)) << length;
    }
  });
}

TEST(Step, HookeanSpringFollowsTheTrapezoidalRule) {
  physics::with_model<double>({}, [](const auto& model) {
    const physics::ShearGradient<double> rest{0};
    const auto next =
        physics::step(model, physics::Dumbbell<double>{{1, 2, 3}, 1}, rest, rest, 0.1, {0.5, 0, 0});
    EXPECT_NEAR(next.connector.x, (0.975 + 0.5) / 1.025, 1e-15);
    EXPECT_NEAR(next.connector.z, 3 * 0.975 / 1.025, 1e-15);
  });
}

TEST(Philox, GivesTheKnownAnswersOfRandom123) {
  using Words = std::array<std::uint32_t, 4>;
  EXPECT_EQ(physics::philox(0U, 0U, 0U, 0U, 0),
            (Words{0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8}));
  EXPECT_EQ(physics::philox(0x243f6a88U, 0x85a308d3U, 0x13198a2eU, 0x03707344U, 0x299f31d0a4093822),
            (Words{0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1}));
}

}  // namespace
}  // namespace dashpot::test
