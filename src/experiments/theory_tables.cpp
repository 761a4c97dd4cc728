// The tables that `dashpot theory` prints.
#include <fmt/format.h>

#include <cmath>
#include <map>

#include "dashpot/error.hpp"
#include "dashpot/theory.hpp"
#include "input/mixture.hpp"
#include "model/mixture.hpp"
#include "model/molecule.hpp"
#include "model/rounding.hpp"
#include "model/theory/radial.hpp"
#include "model/theory/zimm.hpp"
#include "numerics/rules/waits.hpp"
#include "readers/words.hpp"

namespace dashpot::theory {
namespace {

using Points = std::vector<double>;
using Row = std::vector<std::pair<const char*, double>>;

Points linear(double last, int intervals) {
  Points points;
  for (int i = 0; i <= intervals; ++i) points.push_back(tidy(last * i / intervals));
  return points;
}

Points likely_lengths(const Model& model, const Mixture& mixture, double size) {
  const auto [shortest, longest] = range_of_lengths(model_of_size(model, mixture, size), 6);
  if (size != 1) return linear(round_up(longest * length_of_size(mixture, size)), 120);
  Points points = linear(longest - shortest, 120);
  for (double& point : points) point = tidy(point + shortest);
  return points;
}

Points logarithmic(int first_decade, int last_decade, int per_decade) {
  Points points;
  for (int i = first_decade * per_decade; i <= last_decade * per_decade; ++i) {
    points.push_back(std::pow(10, static_cast<double>(i) / per_decade));
  }
  return points;
}

template <class MakeRow>
Table table_of(const std::string& name, const Points& points, const MakeRow& make_row) {
  Table table{name, {}};
  for (const double point : points) {
    const Row row = make_row(point);
    table.columns.resize(row.size());
    for (std::size_t i = 0; i < row.size(); ++i) {
      table.columns[i].name = row[i].first;
      table.columns[i].values.push_back(row[i].second);
    }
  }
  return table;
}

Row summary_row(const Model& model, const Mixture& mixture) {
  const LinearResponse response(model, mixture);
  const LinearResponse zimm = LinearResponse::zimm(model, mixture);
  const auto jump_of = [](const Model& own, double) { return preaveraged_stress_jump(own); };
  const double free_jump = mixed_value(free_draining(model), mixture, {1, 1}, jump_of);
  const double averaged_jump = mixed_value(model, mixture, {1, 1}, jump_of);
  const auto q4_of = [](const Model& own, double) { return Equilibrium(own).even_moment(2); };
  const Sizes sizes = sizes_at_rest(model, mixture);
  const bool jumps = model.epsilon > 0;
  return {
      {"eta_jump", response.eta_jump()},
      {"eta_elastic", response.eta_elastic()},
      {"eta0", response.eta0()},
      {"psi1_0", response.psi1_0()},
      {"G_0", response.modulus(0)},
      {"eta_jump_preaveraged", averaged_jump},
      {"jump_ratio", jumps ? response.eta_jump() / free_jump : NAN},
      {"jump_ratio_preaveraged", jumps ? averaged_jump / free_jump : NAN},
      {"q2", sizes.q2},
      {"q4", model.rest_is_known() ? mixed_value(model, mixture, {.length = 4}, q4_of) : NAN},
      {"lambda_1", response.lambda_1()},
      {"r2", sizes.r2},
      {"rg2", sizes.rg2},
      {"reconfiguration_time",
       mixed_value(model, mixture, {.time = 1},
                   [](const Model& own, double) { return reconfiguration_time(own); })},
      {"lambda_1_zimm", zimm.lambda_1()},
      {"eta0_zimm", zimm.eta0()},
      {"psi1_0_zimm", zimm.psi1_0()},
      {"diffusivity_zimm", mixed_value(model, mixture, {0, -1, 2}, [&](const Model& own, double) {
         return mixture.is_spectrum ? NAN : zimm_modes(own).diffusivity;
       })}};
}

Row rigid_row(double reduced_rate) {
  // Each approximation is shown only on its own side of lambda_R x rate = 1.
  const RodShear rod = rod_steady_shear(reduced_rate);
  return {{"lambda_r_rate", reduced_rate},
          {"eta", rod.eta},
          {"psi1", rod.psi1},
          {"eta_asymptote", reduced_rate >= 1 ? rod_high_rate_viscosity(reduced_rate) : NAN},
          {"eta_bead_string", reduced_rate <= 1 ? bead_string_viscosity(reduced_rate) : NAN}};
}

}  // namespace

Table tabulate(const Model& model, std::string_view table, Points points) {
  return tabulate(model, {}, table, std::move(points));
}

Table tabulate(const Model& model, const MixtureSettings& mixture, std::string_view table,
               Points points) {
  validate(model);
  validate_mixture(mixture);
  validate_species(mixture, model);
  const Mixture chosen = mixture_for_theory(mixture, model);
  const double slow = slow_size(chosen);
  std::map<double, Equilibrium> rest;
  for (const Species& one : chosen.species)
    rest.emplace(one.size, model_of_size(model, chosen, one.size));
  for (const double point : points) {
    if (!(point >= 0 && point < 1e12)) {
      throw InputError(fmt::format("a point must be finite and not negative, but is {}", point));
    }
  }
  const std::string name = normalised(table);
  const auto given_or = [&](const Points& usual) { return points.empty() ? usual : points; };
  if (name == "summary") {
    if (!points.empty()) throw InputError("the table \"summary\" takes no points");
    return table_of(name, {0}, [&](double /*point*/) { return summary_row(model, chosen); });
  }
  if (name == "rigid" && mixture.is_given())
    throw InputError("the table \"rigid\" is of no mixture");
  if (name == "rigid") return table_of(name, given_or(logarithmic(-2, 3, 5)), rigid_row);
  if (name == "distribution" && !model.rest_is_known()) {
    throw InputError(
        "no exact distribution is known for a chain with excluded volume; measure it with "
        "experiment = \"equilibrium\"");
  }
  const LinearResponse zimm = LinearResponse::zimm(model, chosen);
  if (name == "distribution") {
    return table_of(name, given_or(likely_lengths(model, chosen, slow)), [&](double r) {
      const auto density = [&](const Model&, double size) {
        return rest.at(size).length_density(r / length_of_size(chosen, size));
      };
      return Row{{"length", r}, {"density", mixed_value(model, chosen, {.length = -1}, density)}};
    });
  }
  if (name == "modulus") {
    const LinearResponse response(model, chosen);
    const double decay = decay_time(model) / speed_of_size(chosen, slow);
    const double end = std::pow(10, std::round(std::log10(decay)));
    return table_of(name, given_or(linear(end, 200)), [&](double time) {
      const auto of_rods = [&](const auto& modulus) {
        return mixed_value(model, chosen, {1}, [&](const Model&, double size) {
          return model.is_chain() ? NAN
                                  : modulus(rest.at(size), time * speed_of_size(chosen, size));
        });
      };
      const auto uniform = [](const Equilibrium& own, double t) {
        return uniform_rod_modulus(own.even_moment(1), t);
      };
      const auto mixed = [](const Equilibrium& own, double t) { return mixed_rod_modulus(own, t); };
      return Row{{"time", time},
                 {"G", response.modulus(time)},
                 {"G_uni", of_rods(uniform)},
                 {"G_mix", of_rods(mixed)},
                 {"eta", response.growing_viscosity(time)},
                 {"G_zimm", zimm.modulus(time)}};
    });
  }
  if (name == "spectrum") {
    const LinearResponse response(model, chosen);
    return table_of(name, given_or(logarithmic(-2, 3, 10)), [&](double frequency) {
      const std::complex<double> eta = response.complex_viscosity(frequency);
      const std::complex<double> rough = zimm.complex_viscosity(frequency);
      return Row{{"frequency", frequency},
                 {"G_storage", -frequency * eta.imag()},
                 {"G_loss", frequency * eta.real()},
                 {"eta_prime", eta.real()},
                 {"eta_double_prime", -eta.imag()},
                 {"eta_complex", std::abs(eta)},
                 {"G_storage_zimm", -frequency * rough.imag()},
                 {"G_loss_zimm", frequency * rough.real()}};
    });
  }
  throw InputError(
      fmt::format("theory has no table {}; {}", quoted_text(table),
                  suggestion(name, {"summary", "modulus", "spectrum", "distribution", "rigid"})));
}

}  // namespace dashpot::theory
