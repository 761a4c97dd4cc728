// The little that is exact for chains.
#include <cmath>
#include <numbers>

#include "dashpot/theory.hpp"
#include "model/mixture.hpp"
#include "model/molecule.hpp"

namespace dashpot::theory {
namespace {

/// The mean product of two springs that lie k apart is square_of_length x cosine^k.
struct Bends {
  explicit Bends(const Model& model)
      : square_of_length(std::pow(
            Equilibrium(model).average([](double length, double /*gap*/) { return length; }), 2)),
        cosine(model.bending < 1e-3 ? model.bending / 3
                                    : 1 / std::tanh(model.bending) - 1 / model.bending) {}

  double square_of_length, cosine;
};

}  // namespace

double rouse_time(int beads, int p) {
  return beads == 2 ? 1 : 0.5 / std::pow(std::sin(p * std::numbers::pi / (2 * beads)), 2);
}

Sizes sizes_at_rest(const Model& model) {
  if (!model.rest_is_known()) return {NAN, NAN, NAN};
  const double spring = Equilibrium(model).even_moment(1);
  const double beads = model.beads;
  Sizes sizes{spring, (beads - 1) * spring, (beads * beads - 1) / (6 * beads) * spring};
  if (!model.bends()) return sizes;
  const Bends bends(model);
  double product = bends.square_of_length;
  for (int apart = 1; apart < model.beads - 1; ++apart) {
    product *= bends.cosine;
    const double left = beads - apart;
    sizes.r2 += 2 * (left - 1) * product;
    sizes.rg2 += left * (left * left - 1) / (3 * beads * beads) * product;
  }
  return sizes;
}

std::vector<double> mode_squares(const Model& model) {
  Model spring = one_spring(model);
  spring.z_star = 0;
  std::vector<double> squares(model.beads - 1, Equilibrium(spring).even_moment(1));
  if (!model.bends()) return squares;
  spring.bending = model.bending;
  const Bends bends(spring);
  for (int p = 1; p < model.beads; ++p) {
    double earlier = 0;
    for (int k = 1; k < model.beads; ++k) {
      const double weight = std::sin(p * k * std::numbers::pi / model.beads);
      squares[p - 1] += 4 * bends.square_of_length * weight * earlier / model.beads;
      earlier = bends.cosine * (earlier + weight);
    }
  }
  return squares;
}

Sizes sizes_at_rest(const Model& model, const Mixture& mixture) {
  Sizes sum{};
  const std::vector<double> of_gyration = gyration_weights_of(model, mixture);
  for (int i = 0; i < std::ssize(mixture.species); ++i) {
    const double weight = weight_of(mixture, i, {.length = 2});
    const auto [q2, r2, rg2] =
        sizes_at_rest(model_of_size(model, mixture, mixture.species[i].size));
    sum = {sum.q2 + weight * q2, sum.r2 + weight * r2, sum.rg2 + of_gyration[i] * rg2};
  }
  return sum;
}

void LinearResponse::solve_chain(const Model& model) {
  const bool is_gaussian =
      drains_freely(model) && model.b == kHookean && is_plain_fene(model) && !model.bends();
  const double unknown = NAN;
  chain_ = {drains_freely(model) ? 2 * model.beads * sizes_at_rest(model).rg2 / 3 : unknown,
            is_gaussian ? 0 : unknown};
  for (int p = 1; p < model.beads; ++p) {
    const double time = rouse_time(model.beads, p);
    chain_->psi1_0 += 2 * time * time;
    modes_.push_back({1 / time, 1});
  }
  const bool is_rouse = is_gaussian && model.epsilon == 0;
  if (!is_rouse) modes_ = {{unknown, unknown}};
  jump_ = stress_jump(model);
  initial_modulus_ = is_rouse ? model.beads - 1 : unknown;
  lambda_1_ = 1 / modes_.front().rate;
}

}  // namespace dashpot::theory
