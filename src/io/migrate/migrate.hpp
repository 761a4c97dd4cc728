// Turns what earlier formats stored into today's form.
#pragma once

#include "dashpot/result.hpp"
#include "input/problem.hpp"
#include "io/hdf5.hpp"
#include "io/result_file.hpp"
#include "result/numerics.hpp"

namespace dashpot {

class Records;

/// Returns the name that an array had before format 5.
std::string former_name(const std::string& name);

/// Before format 5 a remark had no code, and a table stated no axes or scope.
Code code_of_old_remark(const std::string& text);
Table form_of_old_table(const std::string& name, const std::vector<std::string>& columns);

/// Before format 6 a polymer had no solvent or spectrum, and its scales were not stored.
void migrate_settings(std::int64_t format, Settings& settings);
void migrate_scales(std::int64_t format, const Settings& settings, Case& which);

/// Gives each method its scheme, and the values that its release took for granted.
void migrate_result(const Records& root, std::int64_t format, Result& result,
                    std::vector<Numerics>& methods);

/// Lays out the sums as today's are, so that they can be analysed and merged.
void migrate_sums(const Records& root, Checkpoint& saved);

/// Format 1 has no manifest. These are the names that it could hold.
hdf5::Manifest contents_of_format_1(const hdf5::Group& root);

/// Gives the tables of one name the same columns, where several releases made them. What a case
/// lacks is NaN.
void align_columns(std::vector<CaseResult>& cases);

// What earlier releases got wrong.

/// A warning for each reason why this case must be run again. One of today's scheme has none.
std::vector<std::string> known_faults(const Problem& problem, const Numerics& method);

/// Adds those, and what else is known to be wrong in its tables.
void warn_of_known_faults(Result& result);

}  // namespace dashpot
