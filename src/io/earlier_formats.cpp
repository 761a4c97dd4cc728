#include "io/earlier_formats.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "defaults/start.hpp"
#include "defaults/tension.hpp"
#include "input/longest_time.hpp"
#include "model/scales.hpp"
#include "schedule/layout.hpp"

namespace dashpot {
namespace {

bool bins_few_phases(const Settings& settings, const Case& which, const Method& method) {
  if (method.bins_to == 0 || which.flow.kind != FlowKind::kOscillatory) return false;
  const Layout layout(settings.experiment, which, method, settings.output);
  std::set<long> phases;
  for (const long probe : layout.distributions.probes) phases.insert(probe % layout.phases);
  return 2 * phases.size() < layout.distributions.probes.size();
}

}  // namespace

std::vector<std::string> known_faults(const Settings& settings, const Case& which,
                                      const Method& method) {
  const auto& [model, flow] = which;
  std::vector<std::string> faults;
  if (method.sampler > 1) return faults;  // Format 3 mended all of these.
  const auto add = [&](const std::string& cause) {
    faults.push_back(fmt::format(
        "this result may be far off, since the release that began it {}; run its command again",
        cause));
  };
  const bool is_steady = settings.experiment == Experiment::kSteady;
  if (model.is_chain()) {
    if (unshared_error(case_until(which, method.end), method) > kUnsoundError)
      add("did not share the tension of stiff springs");
    // The second mode, which is a fold, grows from about here.
    if (is_steady && unravelling_drive(which) > 3) add("left some chains folded");
    if (!is_steady && crowding(model) > 1) add("did not bring such repelling chains to rest");
  }
  if (bins_few_phases(settings, which, method))
    add("counted its histogram at one phase of the cycle");
  if (flow.weissenberg != 0 &&
      std::abs(rate_for_weissenberg(settings, which) / flow.rate - 1) > 1e-6) {
    add(fmt::format("ignored the size of flow.kappa, and ran at Wi = {:.4g}",
                    weissenberg_of(settings, which, method.end)));
  }
  return faults;
}

}  // namespace dashpot
