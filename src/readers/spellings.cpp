#include "readers/spellings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "readers/text.hpp"
#include "readers/words.hpp"

namespace dashpot {
namespace {

struct Program {
  std::string_view name;
  /// Maps a meaning to its headings, which are parted by semicolons. One that is shown with a unit
  /// in square brackets counts only beside a unit of its kind. Braces with commas hold
  /// alternatives. A component has the axes {i} and {j}, the velocity {v}, which is u, v or w, and
  /// the number {n}. In place of a meaning, the ending of a file's name gives the columns of such a
  /// file, if it has no header.
  std::vector<std::pair<std::string_view, std::string_view>> headings;
};

/// Where two columns have the same meaning, the earlier name is taken.
const std::vector<Program>& programs() {
  static const std::vector<Program> all{
      {"any",
       {{"time", "Time;Run time"},
        {"t", "t"},
        {"shifted_time", "t - t{0,c,b,p,1,*,ec};Time - t{0,c}"},
        {"time_left", "t{c,b,p,f} - t;Time {to,until,before} {pinch-off,break-up}"},
        {"sample",
         "Sample;Sample {name,id};Specimen;Trace;Run;Run "
         "{no,number,id};Repeat;Replicate;Trial;Experiment"},
        {"amplitude", "{,Oscillation,Shear,Complex shear} strain;{,Strain} amplitude;gamma{,0}"},
        {"rate", "Rate;gdot"},
        {"strain_rate", "Strain rate"},
        {"shear_rate", "Shear rate;gamma_dot"},
        {"extension_rate",
         "Extension rate;Extensional rate;Elongation rate;Hencky strain rate;epsilon_dot"},
        {"shear_strain", "Strain;Shear strain;gamma"},
        {"component", "kappa_{i}{j};k{i}{j};{i}{j};d{v}d{j};du{i}d{j};dv{i}d{j}"},
        {"id", "id;Track;Track id;Particle;Particle id"},
        {"angular_frequency", "Angular frequency;omega;Ang. frequency"},
        {"frequency", "Frequency;Freq"},
        {"w", "w"},
        {"storage_modulus",
         "G_storage;Storage modulus;G';Gp;G prime;Storage modulus G';Elastic modulus"},
        {"loss_modulus",
         "G_loss;Loss modulus;G'';Gpp;G double prime;Loss modulus G'';Viscous modulus"},
        {"viscosity", "eta;Viscosity;Apparent viscosity;eta+"},
        {"shear_viscosity", "Shear viscosity"},
        {"extensional_viscosity",
         "Extensional viscosity;eta_E;eta_E+;Elongational viscosity;Apparent extensional "
         "viscosity"},
        {"shear_stress", "Shear stress"},
        {"tensile_stress", "Tensile stress;Extensional stress"},
        {"complex_modulus", "G_complex;Complex modulus;Complex shear modulus;G*"},
        {"complex_viscosity", "eta_complex;Complex viscosity;eta*"},
        {"phase_angle", "Phase angle;Phase shift angle;delta"},
        {"loss_tangent", "tan(delta);Loss factor;Loss tangent;Damping factor"},
        {"relaxation_modulus", "G;Gt;Relaxation modulus;Shear relaxation modulus"},
        {"compliance", "Compliance;Creep compliance;Shear compliance;J"},
        {"weissenberg", "Weissenberg;Weissenberg number;Wi;Deborah number;De"},
        {"stretch", "Stretch;Extension;Mean extension;Molecular extension;<X>;X [m]"},
        {"stretch_ratio",
         "stretch_ratio;Fractional extension;Mean fractional extension;Fractional stretch;X/L;X/Lc;"
         "<X>/L;<X>/Lc"},
        {"molar_mass", "Molar mass;Molecular weight;Mol wt;M;MW"},
        {"concentration", "{,Polymer} concentration;Conc;c"},
        {"thinning_time",
         "Thinning time;{,Extensional,Apparent,Effective} relaxation time;{lambda,tau}{,_E,_eff} "
         "[s]"},
        {"size", "size"},
        {"log_molar_mass", "{log,lg,log10} {M,MW,molar mass,molecular weight}"},
        {"dw_dlogm", "dW/dlogM;dW/dlogMW;dW/dlog10M;dW/dlnM;w(logM);Differential weight fraction"},
        {"dw_dm", "dW/dM;w(M)"},
        {"cumulative", "Cumulative;Cumulative %;Cumulative weight fraction;Cumulative fraction"},
        {"fraction", "Fraction;Weight fraction;Mass fraction;Weight %;Mass %;w"},
        {"flag", "Status;Flag;Flags"},
        {"test", "Sheet"},
        {"stress", "Stress;sigma"}}},
      {"TRIOS", {{"step_time", "Step time"}, {"relaxation_modulus", "Modulus [Pa]"}}},
      {"RheoCompass", {{"step_time", "Interval time"}, {"test", "Test"}}},
      {"HAAKE RheoWin",
       {{"time", "t [s]"},
        {"step_time", "t_seg"},
        {"shear_rate", "GP [1/s]"},
        {"shear_stress", "Tau [Pa]"},
        {"frequency", "f [Hz]"}}},
      {"Kinexus",
       {{"time", "Time (sequence)"},
        {"step_time", "Time (action)"},
        {"storage_modulus", "Shear modulus (elastic component)"},
        {"loss_modulus", "Shear modulus (viscous component)"},
        {"complex_modulus", "Shear modulus (complex component)"}}},
      {"RepTate",
       {{"shear_stress", "sigma_xy;t [Pa]"},
        {".tts", "omega (rad/s);G' (Pa);G'' (Pa)"},
        {".osc", "omega (rad/s);G' (Pa);G'' (Pa)"},
        {".creep", "Time (s);Strain"},
        {".gpc", "M;w(logM)"},
        {".gt", "Time (s);Relaxation modulus (Pa)"},
        {".shear", "Time (s);Shear stress (Pa);N1 (Pa);Shear rate (1/s)"},
        {".uext", "Time (s);Tensile stress (Pa);Extension rate (1/s)"}}},
      {"CaBER",
       {{"hencky_strain", "Hencky strain"},
        {"radius_ratio",
         "D{,min,mid,neck}{,(t)}/D{0,o,n};{R,h}{,min,mid,neck}{,(t)}/"
         "{R,h}{0,o,n};2R{,min,mid}{,(t)}/D{0,o,n};radius_ratio"},
        {"diameter",
         "{,Midpoint,Filament,Neck,Minimum,Min} diameter;{Neck,Filament} "
         "width;D{mid,min,neck}{,(t)};D{,(t)} [m]"},
        {"relative_diameter", "{Normalized,Normalised,Scaled,Dimensionless} {diameter,radius}"},
        {"radius",
         "{,Midpoint,Filament,Neck,Minimum,Min} radius;R{mid,min,neck}{,(t)};R{,(t)} [m]"}}},
      {"Empower",
       {{"molar_mass", "Slice MW"},
        {"log_molar_mass", "Slice Log MW"},
        {"dw_dlogm", "dwt/d(logM)"}}},
      {"WinGPC", {{"block_by_detector", "MWDstart"}}},
      {"OMNISEC", {{"dw_dlogm", "WF/dLogM;WF/dLogMW"}}},
      {"ParaView",
       {{"track_time", "IntegrationTime;ParticleAge"},
        {"id", "SeedIds;SeedId;Streamline"},
        {"component", "Gradient:{n};Gradients:{n}"}}},
      {"OpenFOAM", {{"component", "grad(U):{n};grad(U)_{i}{j}"}}},
      {"Fluent", {{"time", "Flow time"}, {"component", "d{i}-velocity-d{j}"}}},
      {"COMSOL", {{"component", "{v}{j} [1/s]"}}},
      {"pandas", {{"id", "index"}}},
  };
  return all;
}

void add_alternatives(const std::string& text, std::vector<Name>& names) {
  const std::size_t comma = text.find(',');
  if (comma == std::string::npos) {
    const std::size_t unit = text.find(" [");
    return names.push_back({plain_name(text.substr(0, unit)), unit != std::string::npos});
  }
  const std::size_t open = text.rfind('{', comma);
  const std::size_t close = text.find('}', comma);
  for (const std::string& one : split(text.substr(open + 1, close - open - 1), ','))
    add_alternatives(text.substr(0, open) + one + text.substr(close + 1), names);
}

const std::vector<Name>& names_of_meaning(std::string_view meaning) {
  static const auto by_meaning = [] {
    std::map<std::string_view, std::vector<Name>> names;
    for (const Program& program : programs()) {
      for (const auto& [key, headings] : program.headings) {
        for (const std::string& text : split(headings, ';')) add_alternatives(text, names[key]);
      }
    }
    return names;
  }();
  static const std::vector<Name> none;
  const auto found = by_meaning.find(meaning);
  return found == by_meaning.end() ? none : found->second;
}

}  // namespace

std::vector<Name> names_for(std::initializer_list<std::string_view> meanings) {
  std::vector<Name> names;
  for (const std::string_view meaning : meanings)
    std::ranges::copy(names_of_meaning(meaning), std::back_inserter(names));
  return names;
}

std::vector<Name> names_of_component(int index) {
  std::vector<Name> names = names_for({"component"});
  for (Name& name : names) {
    name.plain = fmt::format(fmt::runtime(name.plain), fmt::arg("i", "xyz"[index / 3]),
                             fmt::arg("j", "xyz"[index % 3]), fmt::arg("v", "uvw"[index / 3]),
                             fmt::arg("n", index));
  }
  return names;
}

bool means(const Heading& heading, std::string_view meaning) {
  return std::ranges::any_of(names_of_meaning(meaning), [&](const Name& name) {
    return name.plain == heading.name || name.plain == heading.whole_name;
  });
}

std::vector<Heading> headings_by_ending(std::string_view file) {
  const std::string name = normalised(file);
  const std::size_t dot = name.rfind('.');
  for (const Program& program : programs()) {
    for (const auto& [ending, headings] : program.headings) {
      if (dot == std::string::npos || ending != name.substr(dot)) continue;
      const std::vector<std::string> texts = split(headings, ';');
      return {texts.begin(), texts.end()};
    }
  }
  return {};
}

bool introduces_test(std::string_view field) {
  return field.ends_with(':') && means(Heading(field), "test");
}

}  // namespace dashpot
