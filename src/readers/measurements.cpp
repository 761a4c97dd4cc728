#include "readers/measurements.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "readers/curve_search.hpp"
#include "readers/fields.hpp"
#include "readers/text.hpp"
#include "readers/words.hpp"

namespace dashpot {
namespace {

constexpr std::array<std::string_view, 5> kPureNumbers{"phase_angle", "tan_delta", "strain",
                                                       "amplitude", "weissenberg"};

/// RepTate gives the rate or the stress on the first line, as in "gdot=2;T=20".
std::optional<double> number_in_title(std::string_view text, std::string_view start) {
  for (const std::string& entry : split(text.substr(0, text.find('\n')), ';')) {
    const std::string_view one = trimmed(entry);
    const auto number =
        one.starts_with(start) ? parse_number(trimmed(one.substr(start.size()))) : std::nullopt;
    if (number) return number->value;
  }
  return std::nullopt;
}

class CurveReader {
 public:
  CurveReader(Columns columns, std::string kind, std::string axis,
              const MeasurementRequest& request, Findings& findings)
      : columns_(std::move(columns)), request_(request), findings_(findings) {
    data_.kind = std::move(kind);
    data_.axis = std::move(axis);
  }

  [[nodiscard]] const Columns& columns() const { return columns_; }

  Measurements read(std::string_view text) {
    drop_what_others_give();
    columns_.check(findings_);
    find_flow();
    if (data_.axis == "time" && (columns_.has("eta") || columns_.has("stress"))) find_rate(text);
    read_rows();
    note_units();
    findings_.refuse_if_blocked();
    if (columns_.has("stress")) divide_stress_by_rate();
    if (columns_.has("diameter")) halve_diameter();
    if (data_.kind == "creep") find_load(text);
    if (data_.kind == "concentration") find_basis_of_concentration();
    if (columns_.has("amplitude")) refuse_ambiguous_amplitude();
    if (means(columns_.heading(data_.axis), "time_left")) {
      for (double& time : data_.columns.at("time")) time = -time;
    }
    if (columns_.has("phase_angle") || columns_.has("tan_delta")) split_by_phase();
    if (data_.columns.contains("g_storage") != data_.columns.contains("g_loss"))
      findings_.warn("only one modulus was found; if the other is there, name it with --column");
    findings_.refuse_if_blocked();
    for (auto& [key, values] : std::exchange(data_.columns, {}))  // As a result names them.
      data_.columns[key.starts_with('g') ? 'G' + key.substr(1) : key] = std::move(values);
    return std::move(data_);
  }

 private:
  void drop_what_others_give() {
    const auto prefer = [&](const char* kept, const char* other) {
      const bool is_asked = std::ranges::any_of(
          request_.columns, [&](auto& pick) { return normalised(pick.first) == other; });
      if (columns_.has(kept) && columns_.has(other)) columns_.drop(is_asked ? kept : other);
    };
    prefer("eta", "stress");
    prefer("stretch_ratio", "stretch");
    prefer("diameter", "radius");
    prefer("diameter", "radius_ratio");
    prefer("radius", "radius_ratio");
    prefer("strain", "compliance");  // In recovery, programs count a compliance in several ways.
    for (const char* key : {"load_err", "run_time_err", "amplitude_err"}) columns_.drop(key);
    if (columns_.has("run_time") && !means(columns_.heading("time"), "step_time"))
      columns_.drop("run_time");
    if (columns_.has("amplitude") && !unit_of(columns_.unit_text("amplitude"), Dimension::kStrain))
      columns_.drop("amplitude");  // That of a stress or an angle.
    prefer("g_complex", "eta_complex");
    prefer("phase_angle", "tan_delta");
    const bool has_size = columns_.has("g_complex") || columns_.has("eta_complex");
    const bool has_phase = columns_.has("phase_angle") || columns_.has("tan_delta");
    const bool is_polar =
        has_size && has_phase && !(columns_.has("g_storage") && columns_.has("g_loss"));
    for (const char* key : {"g_complex", "eta_complex", "phase_angle", "tan_delta"}) {
      if (!is_polar) columns_.drop(key);
      columns_.drop(std::string(key) + "_err");
    }
    for (const char* key : {"g_storage", "g_loss"}) {
      if (is_polar) columns_.drop(key);
    }
    if (data_.axis == "time" && request_.rate) columns_.drop("rate");
    columns_.drop("rate_err");
    for (const std::string& key : columns_.keys()) {
      if (key.ends_with("_err") && !columns_.has(key.substr(0, key.size() - 4))) columns_.drop(key);
    }
  }

  /// Fixtures for extension keep a rheometer's "Shear rate", so the measured quantity counts first.
  void find_flow() {
    for (const char* key : {"rate", "stress", "eta"}) {
      const auto says = [&](const char* meaning) {
        return columns_.has(key) && means(columns_.heading(key), meaning);
      };
      if (says("shear_rate") || says("shear_stress") || says("shear_viscosity"))
        data_.flow = "shear";
      if (says("extension_rate") || says("tensile_stress") || says("extensional_viscosity"))
        data_.flow = "extension";
    }
  }

  void find_rate(std::string_view text) {
    const auto stated = constant_value(columns_, "rate");
    data_.rate = request_.rate;
    if (stated) data_.rate = *stated * columns_.unit("rate").factor;
    if (!data_.rate) data_.rate = number_in_title(text, "gdot=");
    if (data_.rate)
      findings_.note(fmt::format("took the start-up to be at the rate {:g}", *data_.rate));
    if (columns_.has("stress") && data_.rate.value_or(0) == 0)
      findings_.obstacle(
          0, "a stress gives a viscosity only at a known, constant rate; give it with --rate");
  }

  /// RepTate's "rec=1" says that the rows are the strain which came back after the load.
  void find_load(std::string_view text) {
    const auto load = number_in_title(text, "stress=");
    const bool is_recovery = number_in_title(text, "rec=").value_or(0) != 0;
    if (load || is_recovery)
      data_.columns.try_emplace("load", data_.columns.at("time").size(), is_recovery ? 0 : *load);
    data_.stress = load;
  }

  void read_rows() {
    NumberReader numbers(findings_);
    Lines gaps;
    Lines unplaced;
    const std::vector<std::string> keys = columns_.keys();
    for (const SheetLine& line : columns_.block().rows) {
      const std::vector<std::string> fields = numbers.fields_of(columns_, line);
      if (is_blank(fields, columns_.position(data_.axis))) {
        unplaced.add(line.number);
        continue;
      }
      data_.columns["line"].push_back(static_cast<double>(line.number));
      for (const std::string& key : keys) {
        const bool is_gap = is_blank(fields, columns_.position(key));
        if (is_gap && gaps.last != line.number) gaps.add(line.number);
        data_.columns[key].push_back(is_gap ? NAN
                                            : numbers.number(columns_, key, fields, line.number));
      }
      if (columns_.has("flag"))
        data_.flags.push_back(
            is_blank(fields, columns_.position("flag")) ? "" : fields[columns_.position("flag")]);
    }
    numbers.finish();
    if (gaps.count > 0) findings_.note("passed over empty cells, on " + gaps.text());
    if (unplaced.count > 0)
      findings_.note(
          fmt::format("passed over the rows without a {}, on {}", data_.axis, unplaced.text()));
  }

  void note_units() {
    std::vector<std::string> bare;
    for (const std::string& key : columns_.keys()) {
      const Unit unit = columns_.unit(key);
      data_.states_units = data_.states_units || unit.is_si();
      if (unit.basis == Basis::kLambda1 || unit.basis == Basis::kBasePairs ||
          (unit.basis == Basis::kModel && request_.prefers_si))
        findings_.obstacle(0, fmt::format("{} is in {}; convert it to SI units", key,
                                          quoted_text(columns_.unit_text(key))));
      if (unit.is_si() && unit.factor != 1)
        findings_.note(data_.axis == "frequency"
                           ? "converted to SI units, with frequencies in rad/s"
                           : "converted to SI units");
      if (!columns_.unit_text(key).empty()) continue;
      if (!key.ends_with("_err")) {
        if (!key.ends_with("_ratio") && std::ranges::count(kPureNumbers, key) == 0)
          bare.push_back(key);
        continue;
      }
      // An error without a unit has that of its value.
      for (double& error : data_.columns[key])
        error *= columns_.unit(key.substr(0, key.size() - 4)).factor;
    }
    if (data_.axis == "frequency" && request_.prefers_si) refuse_ambiguous_frequency();
    if (bare.empty()) return findings_.note("took each in its stated unit");
    findings_.note(fmt::format(
        "took {} to be in {}{}", fmt::join(bare, ", "),
        request_.prefers_si ? "SI units" : "the model's units",
        std::ranges::count(bare, "frequency") > 0 ? ", with an angular frequency" : ""));
  }

  /// Only our own tables may leave its unit out, since ppm and g/L are both usual.
  void find_basis_of_concentration() {
    const bool has_unit = !columns_.unit_text("concentration").empty();
    data_.is_share_of_mass = has_unit && !columns_.unit("concentration").is_si();
    if (has_unit || columns_.heading("concentration").text == "concentration") return;
    findings_.obstacle(
        columns_.block().header_line,
        fmt::format(
            "{} has no unit; give one, as in --unit concentration=g/L or --unit concentration=ppm",
            columns_.name_of_column(columns_.position("concentration"))));
  }

  /// A small one is small in either unit.
  void refuse_ambiguous_amplitude() {
    const auto is_large = [](double amplitude) { return amplitude > kSmallAmplitude; };
    if (!columns_.unit_text("amplitude").empty() ||
        columns_.heading("amplitude").text == "amplitude" ||
        std::ranges::none_of(data_.columns["amplitude"], is_large))
      return;
    findings_.obstacle(
        columns_.block().header_line,
        fmt::format("{} could be in percent or not; give --unit amplitude=% or --unit amplitude=1",
                    columns_.name_of_column(columns_.position("amplitude"))));
  }

  /// Our own tables have the name "frequency" for the angular one, and instruments have it for Hz.
  void refuse_ambiguous_frequency() {
    const Heading& heading = columns_.heading("frequency");
    const auto has_our_name = [&](const char* key) {
      return columns_.has(key) && columns_.heading(key).name == plain_name(key);
    };
    const bool is_ours = heading.text.starts_with("frequency") &&
                         (has_our_name("g_storage") || has_our_name("g_loss"));
    if (columns_.unit("frequency").has_angle || is_ours || means(heading, "angular_frequency") ||
        means(heading, "w"))
      return;
    findings_.obstacle(columns_.block().header_line,
                       fmt::format("{} could be in hertz or in radians per second; give --unit "
                                   "frequency=Hz or --unit frequency=rad/s",
                                   columns_.name_of_column(columns_.position("frequency"))));
  }

  void divide_stress_by_rate() {
    for (const std::string suffix : {"", "_err"}) {
      auto stress = data_.columns.extract("stress" + suffix);
      if (stress.empty()) continue;
      std::vector<double>& eta = data_.columns["eta" + suffix] = std::move(stress.mapped());
      for (std::size_t row = 0; row < eta.size(); ++row)
        eta[row] /= data_.rate ? *data_.rate : data_.columns.at("rate")[row];
    }
  }

  void halve_diameter() {
    for (const std::string suffix : {"", "_err"}) {
      auto diameter = data_.columns.extract("diameter" + suffix);
      if (diameter.empty()) continue;
      for (double& value : diameter.mapped()) value /= 2;
      data_.columns["radius" + suffix] = std::move(diameter.mapped());
    }
  }

  void split_by_phase() {
    constexpr double kDegree = std::numbers::pi / 180;
    const bool has_angle = columns_.has("phase_angle");
    const std::vector<double> phase = data_.columns.at(has_angle ? "phase_angle" : "tan_delta");
    if (has_angle && columns_.unit_text("phase_angle").empty()) {
      findings_.note("took the phase angle to be in degrees");
      if (std::ranges::none_of(phase, [](double angle) { return angle > 2; }))
        findings_.obstacle(
            0,
            "the phase angle could be in radians or degrees; give --unit phase_angle=rad, or deg");
    }
    for (std::size_t row = 0; row < phase.size(); ++row) {
      const double angle = has_angle ? kDegree * phase[row] : std::atan(phase[row]);
      const double size = columns_.has("g_complex")
                              ? data_.columns["g_complex"][row]
                              : data_.columns["eta_complex"][row] * data_.columns["frequency"][row];
      data_.columns["g_storage"].push_back(size * std::cos(angle));
      data_.columns["g_loss"].push_back(size * std::sin(angle));
    }
  }

  Columns columns_;
  const MeasurementRequest& request_;
  Findings& findings_;
  Measurements data_;
};

/// What only one of the two has is NaN in the other.
void append_part(Measurements& whole, const Measurements& part) {
  const std::size_t before = whole.columns["line"].size();
  const std::size_t after = before + part.columns.at("line").size();
  for (const auto& [key, values] : part.columns) {
    whole.columns[key].resize(before, NAN);
    std::ranges::copy(values, std::back_inserter(whole.columns[key]));
  }
  for (auto& [key, values] : whole.columns) values.resize(after, NAN);
  whole.flags.resize(before);
  std::ranges::copy(part.flags, std::back_inserter(whole.flags));
  whole.flags.resize(after);
}

}  // namespace

Measurements parse_measurements(std::string_view bytes, const std::string& name,
                                const MeasurementRequest& request) {
  std::vector<Vocabulary> vocabularies;
  Vocabulary any{{}, {}, "--column {}={}"};
  for (const std::string& kind : request.kinds) {
    vocabularies.push_back(curve_vocabulary(kind, request));
    std::ranges::copy(vocabularies.back().quantities, std::back_inserter(any.quantities));
    any.units = vocabularies.back().units;
  }
  for (const auto& [key, pick] : request.columns) any.picks[normalised(key)] = pick;
  any.check_picks();

  Findings findings(name);
  const std::string text = with_usual_remarks(decode_text(bytes, name));
  const std::vector<Block> blocks =
      with_repeats_apart(find_blocks(
                             text, [&](const Heading& one) { return any.knows(one); }, findings),
                         vocabularies);
  const auto [parts, kind] = find_curve(blocks, vocabularies, request, findings);
  Measurements whole;
  std::string opening;
  for (const Columns& columns : parts) {
    CurveReader reader(columns, request.kinds[kind], vocabularies[kind].quantities[0].key, request,
                       findings);
    Measurements part = reader.read(text);
    if (part.kind == "creep" && is_unloaded(columns, parts))
      part.columns.try_emplace("load", part.columns.at("line").size(), 0);
    if (opening.empty()) {
      whole = std::move(part);
      opening = reader.columns().describe();
    } else if (part.rate != whole.rate || part.states_units != whole.states_units) {
      findings.obstacle(0,
                        "the blocks differ in their rate or their units; choose one with --block");
    } else {
      append_part(whole, part);
    }
  }
  findings.refuse_if_blocked();
  findings.tell(whole.source, opening);
  return whole;
}

}  // namespace dashpot
