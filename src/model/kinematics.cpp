#include "model/kinematics.hpp"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "model/rounding.hpp"

namespace dashpot {
namespace {

Motion table_motion(const FlowTable& table, double time, double piece_time) {
  const auto after = static_cast<std::size_t>(std::ranges::upper_bound(table.time, piece_time) -
                                              table.time.begin());
  if (after == table.time.size()) return {table.kappa.back(), {}};
  const std::size_t before = after - 1;
  Motion motion;
  for (std::size_t i = 0; i < motion.value.size(); ++i) {
    motion.change[i] =
        (table.kappa[after][i] - table.kappa[before][i]) / (table.time[after] - table.time[before]);
    motion.value[i] = table.kappa[before][i] + (time - table.time[before]) * motion.change[i];
  }
  return motion;
}

/// Gives the motion at unit rate, on the smooth piece of the flow that holds `piece_time`.
Motion unit_motion(const Flow& flow, double time, double piece_time) {
  if (flow.stop_at && piece_time >= *flow.stop_at) return {};
  const double phase = flow.frequency * time;
  switch (flow.kind) {
    case FlowKind::kShear:
    case FlowKind::kStep:
      return {{0, 1}, {}};
    case FlowKind::kUniaxial:
      return {{1, 0, 0, 0, -0.5, 0, 0, 0, -0.5}, {}};
    case FlowKind::kPlanar:
      return {{1, 0, 0, 0, -1}, {}};
    case FlowKind::kConstant:
      return {flow.kappa, {}};
    case FlowKind::kOscillatory:
      return {{0, std::cos(phase)}, {0, -flow.frequency * std::sin(phase)}};
    case FlowKind::kTable:
      return table_motion(*flow.table, time, piece_time);
    case FlowKind::kRest:
      break;
  }
  return {};
}

Eigen::Matrix3d as_matrix(const Kappa& kappa) { return Eigen::Matrix3d(kappa.data()).transpose(); }

Kappa scaled(Kappa kappa, double factor) {
  for (double& component : kappa) component *= factor;
  return kappa;
}

/// The largest `measure` of kappa. Each measure is greatest at the start or on a table's row.
template <class Measure>
double peak(const Flow& flow, const Measure& measure) {
  if (flow.kind != FlowKind::kTable) return measure(kappa_at(flow, 0));
  double largest = 0;
  for (const Kappa& row : flow.table->kappa) {
    largest = std::max(largest, measure(scaled(row, flow.rate)));
  }
  return largest;
}

}  // namespace

Motion Motion::after(double time) const {
  Motion later = *this;
  for (std::size_t i = 0; i < value.size(); ++i) later.value[i] += time * change[i];
  return later;
}

Motion motion_at(const Flow& flow, double time, double piece_time) {
  const Motion unit = unit_motion(flow, time, piece_time);
  return {scaled(unit.value, flow.rate), scaled(unit.change, flow.rate)};
}

double norm(const Kappa& kappa) {
  return std::sqrt(std::inner_product(kappa.begin(), kappa.end(), kappa.begin(), 0.0));
}

Kappa kappa_at(const Flow& flow, double time) { return motion_at(flow, time, time).value; }

std::span<const double> rows_between(const Flow& flow, double start, double end) {
  if (!flow.table) return {};
  const auto first = std::ranges::upper_bound(flow.table->time, start);
  return {first, std::lower_bound(first, flow.table->time.end(), end)};
}

Kappa strain_between(const Flow& flow, double start, double end) {
  Kappa strain{};
  if (start >= flow.stop_at.value_or(HUGE_VAL)) return strain;
  const auto add = [&](double factor, const Kappa& kappa) {
    for (std::size_t i = 0; i < strain.size(); ++i) strain[i] += factor * kappa[i];
  };
  const auto add_line = [&](double from, double to) {
    add(to - from, kappa_at(flow, (from + to) / 2));
  };
  const std::span<const double> rows = rows_between(flow, start, end);
  add_line(start, rows.empty() ? end : rows.front());
  if (rows.empty()) return strain;
  const std::size_t first = rows.data() - flow.table->time.data();
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const double half = flow.rate * (rows[i] - rows[i - 1]) / 2;
    add(half, flow.table->kappa[first + i - 1]);
    add(half, flow.table->kappa[first + i]);
  }
  add_line(rows.back(), end);
  return strain;
}

double distance(const Kappa& a, const Kappa& b) {
  Kappa difference{};
  std::ranges::transform(a, b, difference.begin(), std::minus());
  return norm(difference);
}

bool is_constant(const Flow& flow) {
  return flow.kind != FlowKind::kOscillatory && flow.kind != FlowKind::kTable;
}

bool is_simple_shear(const Flow& flow) {
  return peak(flow, [](Kappa kappa) {
           kappa[kXy] = 0;
           return norm(kappa);
         }) == 0;
}

Flow flow_until(Flow flow, double end) {
  end = std::min(end, flow.stop_at.value_or(end));
  if (!flow.table || end >= flow.table->time.back()) return flow;
  const FlowTable& whole = *flow.table;
  // A sample at a jump sees the flow that follows it.
  const auto rows = std::ranges::upper_bound(whole.time, end) - whole.time.begin();
  FlowTable table{{whole.time.begin(), whole.time.begin() + rows},
                  {whole.kappa.begin(), whole.kappa.begin() + rows}};
  if (table.time.back() < end) {
    table.time.push_back(end);
    table.kappa.push_back(table_motion(whole, end, end).value);
  }
  flow.table = std::make_shared<const FlowTable>(std::move(table));
  return flow;
}

double peak_rate(const Flow& flow) { return peak(flow, norm); }

double nominal_rate(const Flow& flow) {
  if (flow.kind != FlowKind::kConstant && flow.kind != FlowKind::kTable) return flow.rate;
  double largest = 0;
  bool is_reversed = true;
  for (const Kappa& row : flow.table ? std::span(flow.table->kappa) : std::span(&flow.kappa, 1)) {
    const double leading = std::ranges::max(row, {}, [](double entry) { return std::abs(entry); });
    is_reversed = is_reversed && flow.rate * leading <= 0;
    if (norm(row) > largest) largest = std::max(largest, as_matrix(row).operatorNorm());
  }
  // The last digits differ between machines, and would reach the cases' noise.
  return (is_reversed && largest > 0 ? -1 : 1) * std::abs(flow.rate) * rounded(largest, 12);
}

double total_strain(const Flow& flow, double end) {
  end = std::min(end, flow.stop_at.value_or(end));
  if (!flow.table) return peak_rate(flow) * end;
  const FlowTable& table = *flow.table;
  double strain = 0;
  for (std::size_t row = 1; row < table.time.size() && table.time[row - 1] < end; ++row) {
    strain += (std::min(end, table.time[row]) - table.time[row - 1]) *
              (norm(table.kappa[row - 1]) + norm(table.kappa[row])) / 2;
  }
  return std::abs(flow.rate) * strain;
}

std::optional<double> time_of_rest(const Flow& flow) {
  if (!flow.table) return flow.stop_at;
  const FlowTable& table = *flow.table;
  std::size_t row = table.time.size();
  while (row > 0 && table.kappa[row - 1] == Kappa{}) --row;
  if (row == 0 || row + 1 >= table.time.size()) return flow.stop_at;
  return std::min(table.time[row], flow.stop_at.value_or(HUGE_VAL));
}

double peak_stretch_rate(const Flow& flow) { return peak(flow, stretch_rate); }

std::optional<std::string> problem_in_row(const FlowTable& table, std::size_t row) {
  constexpr double kLargest = 1e9;
  const double time = table.time[row];
  const Kappa& kappa = table.kappa[row];
  const auto too_large = [](double value) { return !(std::abs(value) <= kLargest); };
  if (too_large(time) || std::ranges::any_of(kappa, too_large)) {
    return fmt::format("a value is not finite, or is larger than {:g}", kLargest);
  }
  if (row == 0 && time != 0) {
    return fmt::format("the first time is {}, but a flow starts at time 0; shift the times", time);
  }
  if (row > 0 && time < table.time[row - 1]) {
    return fmt::format("times are out of order: {} comes after {}", time, table.time[row - 1]);
  }
  if (row > 1 && time == table.time[row - 2]) {
    return fmt::format("a third row at time {}; a jump takes two", time);
  }
  if (!is_traceless(kappa)) {
    return fmt::format("the gradient must be traceless, but kappa_xx + kappa_yy + kappa_zz = {:g}",
                       kappa[0] + kappa[4] + kappa[8]);
  }
  return std::nullopt;
}

bool is_traceless(const Kappa& kappa) {
  return std::abs(kappa[0] + kappa[4] + kappa[8]) <= kTraceOfSixDigits * norm(kappa);
}

double period_of(const Flow& flow) { return 2 * std::numbers::pi / flow.frequency; }

std::vector<double> breakpoints(const Flow& flow, double end) {
  if (flow.stop_at && *flow.stop_at > 0 && *flow.stop_at < end) return {*flow.stop_at};
  return {};
}

physics::FlowCoefficients<double> leg_coefficients(const Motion& first, bool simple_shear,
                                                   double dt) {
  if (simple_shear) return {first.value[kXy], first.change[kXy] * dt};
  physics::FlowCoefficients<double> coefficients{};
  std::ranges::copy(first.value, coefficients.begin());
  std::ranges::copy(scaled(first.change, dt), coefficients.begin() + 9);
  return coefficients;
}

physics::FlowCoefficients<double> leg_coefficients(const Flow& flow, bool simple_shear,
                                                   double start, double dt, int steps) {
  // A leg that starts at a jump may miss it by a rounding error; its middle cannot.
  const double length = dt * steps;
  const double piece_time = steps > 0 ? start + length / 2 : start * (1 + 1e-11);
  const Motion first = motion_at(flow, start, piece_time);
  auto coefficients = leg_coefficients(first, simple_shear, dt);
  if (flow.kind == FlowKind::kOscillatory && steps > 0) {
    // The cubic that matches the rate and its slope at both ends.
    const Motion last = motion_at(flow, start + length, piece_time);
    const double chord = (last.value[kXy] - first.value[kXy]) / steps;
    const double last_slope = last.change[kXy] * dt;
    coefficients[2] = (3 * chord - 2 * coefficients[1] - last_slope) / steps;
    coefficients[3] = (coefficients[1] + last_slope - 2 * chord) / steps / steps;
  }
  return coefficients;
}

}  // namespace dashpot
