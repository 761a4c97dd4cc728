// Results as text for people. CSV is for programs.
#pragma once

#include <string>

#include "cli/terminal.hpp"
#include "dashpot/result.hpp"
#include "dashpot/run.hpp"
#include "input/value.hpp"

namespace dashpot::cli {

/// If `is_brief`, a sweep has only its main table.
std::string format_result(const Result& result, bool is_brief = false);

std::string format_notes(const Result& result);

/// The warnings, and how much of an unfinished result is done.
std::string format_caveats(const Result& result);

std::string label_field(const Value& label);

/// The values that tell a case from the others or, without one, their headings.
Fields case_fields(const Settings& settings, const Case* which, bool with_flow = true);

/// What all the cases share, as one line.
std::string shared_labels(const Settings& settings);

/// What [polymer] gives, with a row for each model and concentration.
std::string derived_grid(const Settings& settings);

std::string format_plan(const Settings& settings, const std::vector<PlannedCase>& cases);

}  // namespace dashpot::cli
