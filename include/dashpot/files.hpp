// Run files, result files and CSV.
#pragma once

#include <filesystem>
#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

#include "dashpot/error.hpp"
#include "dashpot/result.hpp"

namespace dashpot {

/// Reads and validates. Each override is "section.key=value". Throws InputError.
Settings read_run_file(const std::filesystem::path& path,
                       const std::vector<std::string>& overrides = {});

/// The same for text. `name` stands in messages; flow.file is relative to `directory`.
Settings parse_run_file(std::string_view text, const std::string& name = "run file",
                        const std::vector<std::string>& overrides = {},
                        const std::filesystem::path& directory = {});

/// A run file that gives these settings, with the defaults written out.
std::string to_run_file(const Settings& settings);

/// A commented run file to start from.
std::string example_run_file(Experiment experiment);
std::string example_polymer_run_file(Experiment experiment = Experiment::kSteady,
                                     FlowKind flow = FlowKind::kShear);
/// The same for any flow, and for a chain. Throws InputError if the experiment has no such flow.
std::string example_run_file(Experiment experiment, FlowKind flow, bool is_chain);

/// Throws InputError if the file is missing, damaged, foreign or of a newer format.
Result load(const std::filesystem::path& path);

/// Joins the shards of one run, and saves the whole as `output`.
Result merge(const std::vector<std::filesystem::path>& shards, const std::filesystem::path& output,
             bool force = false);

/// One table of every case, each row starting with its case. "levels" is the summary by level.
void write_csv(std::ostream& out, const Result& result, std::string_view table);
/// Only these columns, in this order. A name that ends in "*" stands for all that start so.
void write_csv(std::ostream& out, const Result& result, std::string_view table,
               const std::vector<std::string>& columns);
/// The table "trajectory" as extended XYZ: a frame for each sample of each case.
void write_xyz(std::ostream& out, const Result& result);
/// A table of theory::tabulate.
void write_csv(std::ostream& out, const Model& model, const Table& table);

}  // namespace dashpot
