// The tensors, the drift and the controls, against other ways to compute them.
#include <numbers>

#include "physics/observe.hpp"
#include "physics/variants.hpp"
#include "support/support.hpp"

namespace dashpot::test {
namespace {

using Point = physics::Vector<double>;
constexpr std::array<Point, 3> kAxes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
constexpr std::array<Point, 3> kPoints{{{0.2, -0.3, 0.1}, {0.9, 0.7, -0.4}, {-2.5, 1.5, 3}}};

template <class Check>
void for_each_tensor(const Check& check) {
  for (const physics::Parameters& parameters :
       {physics::Parameters{30, 2, 0}, {30, 2, 0.3}, {30, 2, 0.3, true}}) {
    physics::with_model<double>(parameters, check);
  }
}

/// D.v, with D = across (I - uu) + along uu.
template <class Model>
Point diffuse(const Model& model, const Point& q, const Point& v) {
  const auto at = model.at(q);
  return at.across * v + ((at.along - at.across) * dot(q, v) / dot(q, q)) * q;
}

TEST(Mobility, MatchesTheTensorsInTheirPublishedForm) {
  // Omega = (3a / 4r) (A I + B uu), with A and B as the paper gives them.
  const double a = 0.3 * std::sqrt(std::numbers::pi);
  const double p2 = 4 * a * a / 3;
  for (const double r : {0.01, 0.5, 1.06, 1.07, 3.0, 40.0}) {
    const double r2 = r * r;
    const auto expect = [&](physics::Mobility<double> found, double big_a, double big_b) {
      EXPECT_NEAR(found.across, 1 - 0.75 * a * big_a / r, 1e-14) << r;
      EXPECT_NEAR(found.along, 1 - 0.75 * a * (big_a + big_b) / r, 1e-14) << r;
    };
    const bool far = r >= 2 * a;
    expect(physics::RotnePragerYamakawa<double>(a)(r, 1 / r),
           far ? 1 + 2 * a * a / (3 * r2) : 4 * r / (3 * a) - 3 * r2 / (8 * a * a),
           far ? 1 - 2 * a * a / r2 : r2 / (8 * a * a));
    const double cube = std::pow(r2 + p2, 3);
    expect(physics::RegularisedOseenBurgers<double>(a)(r, 1 / r),
           r2 * (r2 * r2 + 3.5 * p2 * r2 + 4.5 * p2 * p2) / cube,
           r2 * (r2 * r2 + 1.5 * p2 * r2 - 1.5 * p2 * p2) / cube);
  }
}

TEST(Drift, ItoTermIsHalfTheDivergenceOfTheDiffusionTensor) {
  for_each_tensor([](const auto& model) {
    constexpr double kShift = 1e-5;
    for (const Point& q : kPoints) {
      Point divergence{};
      for (const Point& axis : kAxes) {
        divergence = divergence + 0.5 / kShift *
                                      (diffuse(model, q + kShift * axis, axis) -
                                       diffuse(model, q - kShift * axis, axis));
      }
      const Point difference = 0.5 * divergence - model.at(q).radial_drift(0) * q;
      EXPECT_LT(dot(difference, difference), 1e-16);
    }
  });
}

TEST(Controls, AreTheGeneratorAppliedByFiniteDifferences) {
  const physics::GeneralGradient<double> gradient{{0.3, 1, -0.2, 0.5, -0.7, 0.1, 0.4, -0.6, 0.4}};
  for_each_tensor([&](const auto& model) {
    const Point q = kPoints[1];
    const physics::Dumbbell<double> dumbbell{q, 1 - dot(q, q) / 30};
    const auto at = model.at(q);
    const Point drift = gradient.velocity(q) + (at.radial_drift(gradient.stretching(q)) -
                                                at.along * model.spring.stiffness(dumbbell) / 2) *
                                                   q;
    physics::Columns<double> controls{};
    physics::generator_controls<6>(model, dumbbell, at, gradient, controls.data());
    std::set<int> seen;
    for (int i = 0; i < physics::monomial_count(6); ++i) {
      const auto powers = physics::monomial(6, i);
      EXPECT_EQ(powers.x + powers.y + powers.z, 6);
      seen.insert(10 * powers.x + powers.y);
      const auto slope = [&](const Point& from, const Point& direction) {
        const auto phi = [&](const Point& p) {
          return std::pow(p.x, powers.x) * std::pow(p.y, powers.y) * std::pow(p.z, powers.z);
        };
        return (phi(from + 1e-4 * direction) - phi(from - 1e-4 * direction)) / 2e-4;
      };
      double expected = slope(q, drift);
      for (const Point& axis : kAxes) {
        const Point spread = diffuse(model, q, axis);
        expected += (slope(q + 1e-4 * axis, spread) - slope(q - 1e-4 * axis, spread)) / 4e-4;
      }
      EXPECT_NEAR(controls[i], expected, 1e-5) << i;
    }
    EXPECT_EQ(seen.size(), 16);
  });
}

}  // namespace
}  // namespace dashpot::test
