#include "io/flow_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "io/cells.hpp"
#include "io/text.hpp"
#include "io/tracks.hpp"
#include "setup/kinematics.hpp"
#include "setup/limits.hpp"
#include "setup/names.hpp"
#include "setup/validate.hpp"

namespace dashpot {
namespace {

constexpr int kTime = 9;
constexpr std::array<std::string_view, 11> kColumnNames{
    "kappa_xx", "kappa_xy", "kappa_xz", "kappa_yx", "kappa_yy", "kappa_yz",
    "kappa_zx", "kappa_zy", "kappa_zz", "time",     "rate"};

/// The index in Kappa, or kTime.
std::optional<int> meaning_of(std::string_view heading) {
  std::string name = normalised(heading);
  std::erase_if(name, [](char letter) { return letter == ' ' || letter == '_' || letter == '-'; });
  if (name == "time") return kTime;
  if (name == "rate" || name == "shearrate") return kXy;
  for (int i = 0; i < kTime; ++i) {
    const std::string axes(kColumnNames[i].substr(6));
    if (name == axes || name == "k" + axes || name == "kappa" + axes) return i;
  }
  return std::nullopt;
}

/// Columns that a streamline often has, and that cannot be a misspelt part of the gradient.
bool is_label(std::string_view heading) {
  constexpr std::array<std::string_view, 5> kLabels{"x", "y", "z", "id", "index"};
  return std::ranges::count(kLabels, normalised(heading)) > 0;
}

bool is_passed_over(std::string_view heading) {
  constexpr std::array<std::string_view, 6> kRemarks{"note",    "notes",   "remark",
                                                     "remarks", "comment", "comments"};
  return is_label(heading) || std::ranges::count(kRemarks, normalised(heading)) > 0;
}

constexpr std::array<char, 4> kDelimiters{'\t', ';', ',', ' '};

std::string_view uncommented(std::string_view line) {
  return trimmed(line).starts_with('#') ? trimmed(line).substr(1) : line;
}

/// How many numbers a line holds, if it looks like a row of them and not like prose. Else zero.
long numbers_in_row(std::string_view line) {
  for (const char delimiter : kDelimiters) {
    const std::vector<std::string> cells = split_cells(uncommented(line), delimiter);
    const long numbers =
        std::ranges::count_if(cells, [](auto& cell) { return parse_number(cell).has_value(); });
    if (numbers >= 2 && (2 * numbers > std::ssize(cells) || parse_number(cells[0]))) return numbers;
  }
  return 0;
}

/// The lines at which something was met.
struct Lines {
  std::size_t first = 0, last = 0, count = 0;

  void add(std::size_t line) {
    last = line;
    if (count++ == 0) first = line;
  }
  [[nodiscard]] std::string text() const {
    return count == 1 ? fmt::format("line {}", first)
                      : fmt::format("{} lines from {} to {}", count, first, last);
  }
};

/// A spreadsheet's #N/A or #DIV/0! in front of a number is a bad row, and must not vanish.
bool is_comment(const std::vector<std::string>& cells) {
  const std::string& first = cells.front();
  if (!first.starts_with('#')) return false;
  const bool is_error_value =
      first.size() > 2 && first.find_first_of(" abcdefghijklmnopqrstuvwxyz") == std::string::npos &&
      !parse_number(first.substr(1));
  return !is_error_value || cells.size() < 2 || !(parse_number(cells[1]) || cells[1] == first);
}

class TableReader {
 public:
  explicit TableReader(std::string name) : name_(std::move(name)) {}

  void read_line(std::string_view line) {
    ++line_;
    if (line.size() > limits::kTableLineBytes) {
      fail(fmt::format("the line is longer than the limit of {} bytes", limits::kTableLineBytes));
    }
    const bool in_title = columns_.empty();
    const std::vector<std::string> cells = split_cells(line, delimiter_);
    if (cells.empty()) return;
    if (!in_title && !is_comment(cells)) return read_row(cells);
    look_for_header(uncommented(line));
    const long numbers = numbers_in_row(line);
    if (numbers == 0) return;
    if (is_comment(cells)) return commented_rows_.add(line_);
    title_holds_block_ = title_holds_block_ || numbers == std::exchange(last_numbers_, numbers);
    title_rows_.add(line_);
  }

  FlowTable finish(Source& source) {
    if (columns_.empty() && !doubt_.empty()) throw InputError(doubt_);
    if (columns_.empty()) {
      throw InputError(name_ +
                       ": no header was found; the table needs a column \"time\", and "
                       "\"rate\" or components such as \"kappa_xy\"");
    }
    refuse_several_histories();
    if (!first_problem_.empty()) throw InputError(first_problem_);
    if (table_.time.size() < 2) throw InputError(name_ + ": the table needs two or more rows");
    // A mark that is unusual for this delimiter needs one cell that proves it to be decimal.
    const char usual = delimiter_ == ';' ? ',' : '.';
    if (mark_ != 0 && mark_ != usual && !mark_is_decimal_) {
      line_ = first_marked_line_;
      fail(
          fmt::format("{} is ambiguous: the \"{}\" could mark decimals or thousands; write it with "
                      "another number of decimals, or with none",
                      quoted_text(first_marked_cell_), mark_));
    }
    announce(source);
    return std::move(table_);
  }

 private:
  void refuse_several_histories() const {
    if (title_holds_block_) {
      throw InputError(fmt::format(
          "{}: holds two blocks of numbers, one on {} and one under the header on line {}; keep "
          "one, or join them under one header with times that run on",
          name_, title_rows_.text(), header_line_));
    }
    for (const auto& [position, column] : labels_) {
      if (const auto evidence = several_tracks(column, table_.time)) {
        throw InputError(fmt::format("{}: {}; a flow is one history, so keep the rows of one track",
                                     name_, *evidence));
      }
    }
  }

  void announce(Source& source) const {
    const auto add = [&](std::vector<std::string>& remarks, const std::string& remark) {
      remarks.push_back(fmt::format(
          "{}: {}", quoted_text(decode_text(name_.substr(name_.rfind('/') + 1), name_)), remark));
    };
    if (title_rows_.count > 0) {
      add(source.warnings, "numbers above the header were passed over, on " + title_rows_.text());
    }
    if (every_time_is_repeated(table_.time)) {
      add(source.warnings,
          "every time has two rows, which were read as jumps; if they are two tracks, keep one");
    }
    if (commented_rows_.count > 0) {
      add(source.notes, "numbers behind a # were passed over, on " + commented_rows_.text());
    }
  }

  [[nodiscard]] std::string located(const std::string& problem) const {
    return fmt::format("{}:{}: {}", name_, line_, problem);
  }
  [[noreturn]] void fail(const std::string& problem) const { throw InputError(located(problem)); }

  /// Lines above the header are a title, whatever words they hold.
  void look_for_header(std::string_view line) {
    for (const char delimiter : kDelimiters) {
      const std::vector<std::string> cells = split_cells(line, delimiter);
      const auto is_time = [](const std::string& cell) { return meaning_of(cell) == kTime; };
      if (cells.size() < 2 || std::ranges::none_of(cells, is_time)) continue;
      const auto unknown = std::ranges::find_if_not(cells, [](const std::string& cell) {
        return cell.empty() || meaning_of(cell) || is_passed_over(cell);
      });
      if (unknown == cells.end()) return read_header(cells, delimiter);
      doubt_ = located(fmt::format(
          "the column {} is not known; {}", quoted_text(*unknown),
          suggestion(normalised(*unknown), {kColumnNames.begin(), kColumnNames.end()})));
      return;
    }
  }

  void read_header(const std::vector<std::string>& cells, char delimiter) {
    if (!columns_.empty()) {
      if (std::ranges::equal(cells, columns_, {}, meaning_of)) return;
      fail(
          fmt::format("a second block starts here, with other columns than that on line {}; keep "
                      "one, or join them under one header",
                      header_line_));
    }
    header_line_ = line_;
    delimiter_ = delimiter;
    headings_ = cells;
    for (const std::string& cell : cells) {
      const std::optional<int> meaning = meaning_of(cell);
      if (meaning && std::ranges::count(columns_, meaning) > 0) {
        fail(fmt::format("the column {} repeats an earlier one", quoted_text(cell)));
      }
      if (is_label(cell)) labels_[columns_.size()].heading = cell;
      columns_.push_back(meaning);
    }
    if (std::ranges::none_of(columns_, [](auto meaning) { return meaning && *meaning != kTime; })) {
      fail("the table needs a column \"rate\", or components such as \"kappa_xy\"");
    }
  }

  void read_row(const std::vector<std::string>& cells) {
    if (cells.size() > columns_.size()) {
      fail(fmt::format(
          "the row has {} cells, but the header has {}{}", cells.size(), columns_.size(),
          delimiter_ == ',' ? "; decimal commas need semicolons or tabs between cells" : ""));
    }
    if (table_.time.size() == limits::kTableRows) {
      fail(fmt::format("the table has more rows than the limit of {}", limits::kTableRows));
    }
    table_.kappa.emplace_back();
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const std::string cell = i < cells.size() ? cells[i] : "";
      if (!columns_[i]) {
        if (labels_.contains(i)) labels_[i].cells.push_back(cell);
        if (!cell.empty() && headings_[i].empty())
          fail(fmt::format("column {} holds {} but has no name", i + 1, quoted_text(cell)));
      } else if (*columns_[i] == kTime) {
        table_.time.push_back(number(cell, headings_[i]));
      } else {
        table_.kappa.back()[*columns_[i]] = number(cell, headings_[i]);
      }
    }
    // Held back, since several tracks would be the better explanation.
    if (!first_problem_.empty()) return;
    if (const auto problem = problem_in_row(table_, table_.time.size() - 1)) {
      first_problem_ = located(*problem);
    }
  }

  double number(const std::string& cell, const std::string& heading) {
    if (cell.empty()) fail(fmt::format("the cell for {} is empty", quoted_text(heading)));
    const std::optional<WrittenNumber> number = parse_number(cell);
    if (!number) {
      fail(fmt::format("{} in column {} is not a number", quoted_text(cell), quoted_text(heading)));
    }
    if (number->decimal_mark == 0) return number->value;
    if (mark_ == 0) {
      mark_ = number->decimal_mark;
      first_marked_line_ = line_;
      first_marked_cell_ = cell;
    } else if (mark_ != number->decimal_mark) {
      fail(
          fmt::format("{} has another decimal mark than {} on line {}; use one mark, and no "
                      "separator of thousands",
                      quoted_text(cell), quoted_text(first_marked_cell_), first_marked_line_));
    }
    mark_is_decimal_ = mark_is_decimal_ || !number->could_be_grouped;
    return number->value;
  }

  std::string name_;
  std::size_t line_ = 0;
  std::string doubt_;  ///< What was wrong with the last line that looked like a header.
  char delimiter_ = ',';
  std::vector<std::string> headings_;
  std::vector<std::optional<int>> columns_;
  char mark_ = 0;
  bool mark_is_decimal_ = false;
  std::size_t first_marked_line_ = 0;
  std::string first_marked_cell_;
  std::size_t header_line_ = 0;
  Lines title_rows_, commented_rows_;
  long last_numbers_ = 0;
  bool title_holds_block_ = false;  ///< Two rows in turn with as many numbers.
  std::map<std::size_t, LabelColumn> labels_;
  std::string first_problem_;
  FlowTable table_;
};

}  // namespace

FlowTable parse_flow_table(std::string_view bytes, const std::string& name, Source* source) {
  const std::string text = decode_text(bytes, name);
  TableReader reader(name);
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t end = std::min(rest.find('\n'), rest.size());
    reader.read_line(rest.substr(0, end));
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }
  Source ignored;
  return reader.finish(source != nullptr ? *source : ignored);
}

}  // namespace dashpot
