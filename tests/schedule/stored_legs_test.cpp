// Saved runs resume with the legs that their stored methods give, so those must never change.
// A line of tests/data/stored_legs/hashes.txt is: hash | settings | the method's fields.
#include <fmt/format.h>

#include <fstream>
#include <sstream>

#include "input/text.hpp"
#include "io/method_fields.hpp"
#include "schedule/legs.hpp"
#include "support/support.hpp"

namespace dashpot::test {
namespace {

using physics::Observation;

/// FNV-1a, of numbers without the last digits in which machines differ.
class PlanHash {
 public:
  template <class... Whole>
  void add(Whole... numbers) {
    (add_text(fmt::format("{} ", numbers)), ...);
  }
  void add_relative(double number) { add_text(fmt::format("{:.7g} ", static_cast<float>(number))); }
  void add_absolute(double number) { add(std::llround(1e7 * number)); }
  [[nodiscard]] std::string text() const { return fmt::format("{:016x}", state_); }

 private:
  void add_text(const std::string& text) {
    for (const char letter : text) state_ = (state_ ^ letter) * 0x100000001b3;
  }

  std::uint64_t state_ = 0xcbf29ce484222325;
};

void add_leg(PlanHash& hash, const PlannedLeg& leg) {
  const char* names[]{"none",        "stress",  "low",   "high", "correlation", "histogram",
                      "diffusivity", "moments", "rates", "ends", "stretch"};
  const bool is_node =
      leg.observation == Observation::kMoments || leg.observation == Observation::kMomentRates;
  hash.add(std::string(is_node && leg.for_modulus == 1 ? "modulus " : "") +
               names[static_cast<int>(leg.observation)],
           leg.steps, leg.first_block, leg.is_prelude);
  hash.add_relative(leg.dt);
  for (const double coefficient : leg.flow) hash.add_absolute(coefficient);
  if (leg.observation == Observation::kNone) return;
  hash.add(leg.destination.series, leg.destination.window, leg.destination.doubts, leg.new_origin,
           leg.first_bin);
  hash.add_relative(leg.scale);
}

std::string hash_of(const Settings& settings, const Method& method) {
  const Case which = cases_of(settings).front();
  const Plan plan = make_plan(settings, which, method, Precision::kMixed);
  PlanHash hash;
  hash.add(plan.key, plan.quantities, plan.lags, plan.origins, plan.samples_between_origins);
  for (LegReader reader(plan); const auto leg = reader.next();) add_leg(hash, *leg);
  for (const Node& node : nodes_of(settings.experiment, which, method)) {
    hash.add(node.fit);
    for (const Node::Term& term : node.terms) {
      hash.add(term.node);
      hash.add_absolute(term.weight);
    }
  }
  return hash.text();
}

Method method_from(const std::string& fields, int levels) {
  Method method;
  method.levels = levels;
  for_each_method_field([&]<class T>(const char* name, T Method::*member, int /*since*/) {
    const std::size_t found = fields.find(fmt::format(" {}=", name));
    if (found != std::string::npos)
      method.*member = static_cast<T>(std::stod(fields.substr(fields.find('=', found) + 1)));
  });
  return method;
}

TEST(StoredMethods, GiveTheLegsThatTheyAlwaysGave) {
  std::ifstream file(data_file("stored_legs/hashes.txt"));
  int count = 0;
  for (std::string line; std::getline(file, line); ++count) {
    const std::vector<std::string> parts = split(line, '|');
    std::string words = parts.at(1).substr(1, parts[1].size() - 2);
    if (const std::size_t found = words.find("file="); found != std::string::npos)
      words.insert(words.find('=', found) + 1, data_file("stored_legs/").string());
    const Settings settings = settings_of(words);
    EXPECT_EQ(hash_of(settings, method_from(parts.at(2), settings.time.levels)) + ' ', parts[0])
        << words;
  }
  EXPECT_GT(count, 40);
}

}  // namespace
}  // namespace dashpot::test
