#include "cli/arguments.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "cuda/engine.hpp"
#include "setup/names.hpp"

namespace dashpot::cli {
namespace {

/// Numbers that are not negative, between separators. Empty if there is anything else.
template <class Number>
std::vector<Number> numbers_in(std::string_view text, char separator) {
  std::vector<Number> numbers;
  while (true) {
    const std::size_t end = text.find(separator);
    const std::string_view part = trimmed(text.substr(0, end));
    Number& number = numbers.emplace_back();
    const auto parsed = std::from_chars(part.data(), part.data() + part.size(), number);
    if (parsed.ec != std::errc() || parsed.ptr != part.data() + part.size() || !(number >= 0))
      return {};
    if (end == std::string_view::npos) return numbers;
    text.remove_prefix(end + 1);
  }
}

}  // namespace

double parse_duration(const std::string& text, const char* flag) {
  std::string digits = normalised(text);
  const std::size_t unit =
      digits.empty() ? std::string::npos : std::string_view("smh").find(digits.back());
  const bool has_unit = unit != std::string::npos;
  if (has_unit) digits.pop_back();
  const std::vector<double> parts = numbers_in<double>(digits, ':');
  double seconds = 0;
  if (parts.size() == 1) seconds = parts[0] * (has_unit ? std::pow(60, unit) : 1);
  if (parts.size() == 3 && !has_unit) seconds = 3600 * parts[0] + 60 * parts[1] + parts[2];
  if (seconds > 0) return seconds;
  throw InputError(
      fmt::format("{}: expected a positive time such as 90, 15m, 2h or 1:30:00, but found {}", flag,
                  quoted_text(text)));
}

Shard parse_shard(const std::string& text) {
  const std::vector<int> parts = numbers_in<int>(text, '/');
  if (parts.size() != 2 || parts[1] < 1 || parts[0] > parts[1]) {
    throw InputError(
        fmt::format("--shard: expected I/N with I from 0 to N - 1, or from 1 to N, but found {}",
                    quoted_text(text)));
  }
  return {parts[0] % parts[1], parts[1]};
}

std::vector<int> parse_devices(const std::string& text) {
  if (text.empty()) return {};
  std::vector<int> devices = numbers_in<int>(text, ',');
  if (normalised(text) == "all") {
    for (const gpu::Device& device : gpu::survey().devices) devices.push_back(device.index);
    if (devices.empty()) devices = {0};  // Choosing the back end then says why there is none.
  }
  if (devices.empty()) {
    throw InputError("--devices: expected GPU numbers such as 0,1, or all, but found " +
                     quoted_text(text));
  }
  return devices;
}

}  // namespace dashpot::cli
