// The result file, which is also the checkpoint. docs/output.md describes its format.
#pragma once

#include <filesystem>
#include <vector>

#include "dashpot/result.hpp"
#include "io/case_state.hpp"
#include "io/output_file.hpp"

namespace dashpot {

inline constexpr std::int64_t kFormatVersion = 6;

struct Checkpoint {
  Result result;
  std::vector<CaseState> states;  ///< One for each case.
  bool has_tables = true;         ///< Otherwise they are yet to be made from the sums.
  std::int64_t format = kFormatVersion;
};

/// Writes out the defaults, and adds the chosen time settings as comments.
std::string resolved_run_file(const Result& result);

/// The bytes of a file that can be read, but not resumed.
std::vector<char> serialise(const Result& result,
                            const std::filesystem::path& with_additions_of = {});

struct SaveOptions {
  bool keep_additions = false;  ///< Carry over what users added to the file that is replaced.
  bool with_tables = true;
};

/// Returns warnings. Throws Error, with the old file intact.
std::vector<std::string> save_checkpoint(const OutputFile& file, const Result& result,
                                         const std::vector<CaseState>& states,
                                         SaveOptions options = {});

/// Throws InputError if the file is missing, damaged, foreign or of a newer format.
/// Without `with_states`, it reads them only from a file that has no tables.
Checkpoint load_checkpoint(const std::filesystem::path& path, bool with_states = true);

// What the writers of CSV and XYZ share.

/// Throws InputError, with the tables that the result does have.
const Table& require_table(const Result& result, std::string_view name);

/// The columns that write_csv() gives this table.
std::vector<std::string> csv_header(const Result& result, const Table& table);

}  // namespace dashpot
