// The results that need no simulation.
#include "dashpot/theory.hpp"
#include "experiments/solution_theory.hpp"
#include "input/names.hpp"
#include "model/polymer.hpp"
#include "python/bindings.hpp"
#include "result/columns.hpp"

namespace dashpot {
namespace {

nb::dict as_columns(const Table& table) {
  nb::dict columns;
  for (const Column& column : table.columns) columns[column.name.c_str()] = column.values;
  return columns;
}

nb::dict theory_of_model(const ModelParameters& parameters, const std::string& name,
                         const std::vector<double>& points,
                         const std::optional<Settings>& of_mixture) {
  Table table;
  {
    const nb::gil_scoped_release released;
    table = theory::tabulate(model_from(parameters),
                             of_mixture ? of_mixture->mixture : MixtureSettings(), name, points);
  }
  return as_columns(table);
}

/// The labels, the columns and the warnings of each solution.
nb::list theory_of_run_file(const Settings& settings, const std::string& name,
                            const std::vector<double>& points) {
  nb::list solutions;
  for (const CaseResult& one : theory_of_solutions(settings, name, points)) {
    nb::dict labels;
    for (const Key* key : labels_of_solutions(settings))
      labels[key->column_name().c_str()] = as_python(key->label_of(one.which));
    solutions.append(nb::make_tuple(labels, as_columns(one.tables.at(0)), as_python(one.warnings)));
  }
  return solutions;
}

}  // namespace

void define_theory(nb::module_& module) {
  module.def("theory", &theory_of_model, nb::arg(), nb::arg(), nb::arg(),
             nb::arg("mixture").none() = nb::none());
  module.def("theory_of_solutions", &theory_of_run_file);
  module.def("solvent_share",
             [](const std::string& column, const std::string& flow, double frequency) {
               return solvent_share(column, choice_named<FlowKind>(flow, "flow"), frequency);
             });
  module.def("spring_of_polymer", [](double contour_length, double kuhn_length, int beads) {
    const double b = extensibility_of({contour_length, kuhn_length}, beads);
    return std::pair(b, length_unit_of(kuhn_length, b));
  });
  module.def("n_kt_of", &n_kt_of);
}

}  // namespace dashpot
