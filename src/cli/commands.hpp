// The subcommands, after their arguments have been parsed. Each returns the exit status.
#pragma once

#include <string>
#include <vector>

#include "dashpot/result.hpp"
#include "dashpot/run.hpp"

namespace dashpot::cli {

enum ExitStatus { kDone = 0, kFailed = 1, kBadInput = 2, kStoppedEarly = 75 };

struct RunArguments {
  std::string run_file;
  std::optional<std::string> output;
  std::vector<std::string> overrides;
  std::string backend = "auto";
  std::optional<std::string> precision;
  int threads = 0;
  std::string devices;
  std::string checkpoint_every = "60";
  std::optional<std::string> max_time;
  std::optional<std::string> shard;
  std::string status_file;
  bool force = false;
  bool require_progress = false;
  bool quiet = false;
  bool dry_run = false;
};

struct BenchArguments {
  std::string backend = "auto";
  int threads = 0;
  double seconds = 0.5;
  int steps = 2048;
};

struct ExportArguments {
  std::string result;
  std::optional<std::string> table;
  std::vector<std::string> columns;
  std::vector<std::string> selection;
  std::string format = "csv";
};

struct TheoryArguments {
  std::optional<std::string> run_file;
  Case which;  ///< What the flags give.
  std::vector<std::string> overrides;
  std::string table = "summary";
  std::vector<double> points;
};

int theory_command(const TheoryArguments& arguments);
int init_command(const std::vector<std::string>& words);
int export_command(const ExportArguments& arguments);
/// Describes the program itself if `path` is empty.
int info_command(const std::string& path);
int extract_command(const std::string& path, const std::string& output, bool force);
int run_command(const RunArguments& arguments);
int bench_command(const BenchArguments& arguments);
/// Replaces the process with Python, which parses these words.
[[noreturn]] void hand_over_to_python(std::vector<std::string> words);

/// Has Python read the spreadsheet. Throws InputError.
std::string spreadsheet_text(const std::filesystem::path& path);

/// Prints the error that is being handled.
int report_current_error();

/// Keeps the cases that meet every condition, such as "rate=1,10". Throws InputError for a label or
/// a value that the result lacks.
void select_cases(Result& result, const std::vector<std::string>& conditions);

}  // namespace dashpot::cli
