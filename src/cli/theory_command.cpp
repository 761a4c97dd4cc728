#include <algorithm>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "dashpot/files.hpp"
#include "dashpot/theory.hpp"
#include "experiments/solution_theory.hpp"
#include "input/cases.hpp"
#include "input/names.hpp"
#include "input/run_file.hpp"
#include "io/csv.hpp"

namespace dashpot::cli {
namespace {

void say_of_theory(const Source& source, bool has_chain) {
  for (const std::string& note : source.notes) say("note: " + note + '\n');
  if (has_chain)
    say("note: an empty cell is a value that is not known exactly for this chain; those that "
        "end in _zimm are approximate\n");
}

void print_theory_of_file(const TheoryArguments& arguments) {
  RunFileText text = text_of_run_file(arguments.run_file.value(), arguments.overrides);
  text.read_spreadsheet = spreadsheet_text;
  const Settings settings = parse_run_file(text);
  const std::vector<CaseResult> solutions =
      theory_of_solutions(settings, arguments.table, arguments.points);
  write_csv(std::cout, settings, solutions);
  bool has_chain = false;
  for (const CaseResult& one : solutions) {
    for (const std::string& warning : one.warnings)
      say("warning: " + remark_on(settings, one.which, warning) + '\n');
    has_chain = has_chain || one.which.model.is_chain();
  }
  say_of_theory(settings.source, has_chain);
}

}  // namespace

int theory_command(const TheoryArguments& arguments) {
  if (arguments.run_file) {
    print_theory_of_file(arguments);
    return kDone;
  }
  const auto is_of_mixture = [](const std::string& text) {
    return normalised(text).starts_with("mixture.");
  };
  if (!std::ranges::all_of(arguments.overrides, is_of_mixture))
    throw InputError("without a run file, --set takes only keys of [mixture]");
  const Settings given =
      parse_mixture({.overrides = arguments.overrides, .read_spreadsheet = spreadsheet_text});
  const Model& model = arguments.which.model;
  write_csv(std::cout, model,
            theory::tabulate(model, given.mixture, arguments.table, arguments.points));
  for (const std::string& warning : given.source.warnings) say("warning: " + warning + '\n');
  say_of_theory(given.source, model.is_chain());
  return kDone;
}

}  // namespace dashpot::cli
