// The tables that `dashpot theory` prints.
#include <fmt/format.h>

#include <cmath>

#include "dashpot/error.hpp"
#include "dashpot/theory.hpp"
#include "defaults/waits.hpp"
#include "input/names.hpp"
#include "model/molecule.hpp"
#include "model/rounding.hpp"
#include "model/theory/radial.hpp"

namespace dashpot::theory {
namespace {

using Points = std::vector<double>;
using Row = std::vector<std::pair<const char*, double>>;

Points linear(double last, int intervals) {
  Points points;
  for (int i = 0; i <= intervals; ++i) points.push_back(tidy(last * i / intervals));
  return points;
}

Points likely_lengths(const Model& model) {
  const auto [shortest, longest] = range_of_lengths(model, 6);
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

Row summary_row(const Model& model) {
  const LinearResponse response(model);
  const double free_jump = preaveraged_stress_jump(free_draining(model));
  const Sizes sizes = sizes_at_rest(model);
  const bool jumps = model.epsilon > 0;
  return {{"eta_jump", response.eta_jump()},
          {"eta_elastic", response.eta_elastic()},
          {"eta0", response.eta0()},
          {"psi1_0", response.psi1_0()},
          {"G_0", response.modulus(0)},
          {"eta_jump_preaveraged", preaveraged_stress_jump(model)},
          {"jump_ratio", jumps ? response.eta_jump() / free_jump : NAN},
          {"jump_ratio_preaveraged", jumps ? preaveraged_stress_jump(model) / free_jump : NAN},
          {"q2", sizes.q2},
          {"q4", model.rest_is_known() ? Equilibrium(model).even_moment(2) : NAN},
          {"lambda_1", response.lambda_1()},
          {"r2", sizes.r2},
          {"rg2", sizes.rg2}};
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
  validate(model);
  for (const double point : points) {
    if (!(point >= 0 && point < 1e12)) {
      throw InputError(fmt::format("a point must be finite and not negative, but is {}", point));
    }
  }
  const std::string name = normalised(table);
  const Equilibrium rest(model);
  const auto given_or = [&](const Points& usual) { return points.empty() ? usual : points; };
  if (name == "summary") {
    if (!points.empty()) throw InputError("the table \"summary\" takes no points");
    return table_of(name, {0}, [&](double /*point*/) { return summary_row(model); });
  }
  if (name == "rigid") return table_of(name, given_or(logarithmic(-2, 3, 5)), rigid_row);
  if (name == "distribution" && !model.rest_is_known()) {
    throw InputError(
        "no exact distribution is known for a chain with excluded volume; measure it with "
        "experiment = \"equilibrium\"");
  }
  if ((name == "modulus" || name == "spectrum") && std::isnan(LinearResponse(model).lambda_1())) {
    throw InputError(
        "for a chain, G(t) is known exactly only with Hookean springs and no dashpots, interaction "
        "or excluded volume; measure it with experiment = \"relaxation\"");
  }
  if (name == "distribution") {
    return table_of(name, given_or(likely_lengths(model)), [&](double r) {
      return Row{{"length", r}, {"density", rest.length_density(r)}};
    });
  }
  if (name == "modulus") {
    const LinearResponse response(model);
    const double end = std::pow(10, std::round(std::log10(decay_time(model))));
    return table_of(name, given_or(linear(end, 200)), [&](double time) {
      return Row{{"time", time},
                 {"G", response.modulus(time)},
                 {"G_uni", model.is_chain() ? NAN : uniform_rod_modulus(rest.even_moment(1), time)},
                 {"G_mix", model.is_chain() ? NAN : mixed_rod_modulus(rest, time)},
                 {"eta", response.growing_viscosity(time)}};
    });
  }
  if (name == "spectrum") {
    const LinearResponse response(model);
    return table_of(name, given_or(logarithmic(-2, 3, 10)), [&](double frequency) {
      const std::complex<double> eta = response.complex_viscosity(frequency);
      return Row{{"frequency", frequency},           {"G_storage", -frequency * eta.imag()},
                 {"G_loss", frequency * eta.real()}, {"eta_prime", eta.real()},
                 {"eta_double_prime", -eta.imag()},  {"eta_complex", std::abs(eta)}};
    });
  }
  throw InputError(
      fmt::format("theory has no table {}; {}", quoted_text(table),
                  suggestion(name, {"summary", "modulus", "spectrum", "distribution", "rigid"})));
}

}  // namespace dashpot::theory
