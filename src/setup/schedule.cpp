#include "setup/schedule.hpp"

#include <algorithm>
#include <cmath>

#include "physics/observe.hpp"
#include "setup/cases.hpp"
#include "setup/kinematics.hpp"
#include "setup/layout.hpp"

namespace dashpot {
namespace {

using physics::Observation;

/// A time that every level lands on.
struct Event {
  double time;
  Observation observation = Observation::kNone;
  int argument = 0;
  Destination destination{};
};

int samples_between_origins(int lags) { return (lags + physics::kOrigins - 1) / physics::kOrigins; }

std::vector<Event> correlation_events(const Plan& plan, const Method& method) {
  const int spacing = plan.samples_between_origins;
  std::vector<Event> events;
  for (int sample = 0; sample < plan.lags + (physics::kOrigins - 1) * spacing; ++sample) {
    const bool is_origin = sample % spacing == 0 && sample / spacing < physics::kOrigins;
    events.push_back({sample * method.sample_every,
                      Observation::kCorrelation,
                      is_origin ? sample / spacing : -1,
                      {sample, -1}});
  }
  return events;
}

std::vector<Event> stress_events(const Layout& layout, const Flow& flow, const Method& method) {
  std::vector<Event> events;
  for (const double time : breakpoints(flow, method.end)) events.push_back({time});
  for (std::size_t sample = 0; sample < layout.sample_times.size(); ++sample) {
    events.push_back({layout.sample_times[sample],
                      Observation::kStress,
                      0,
                      {Layout::sample_quantity(sample), -1}});
  }
  for (long i = 0; i < layout.probes; ++i) {
    const long probe = layout.first_probe + i;
    const double time = static_cast<double>(probe) * method.average_every;
    const int slot = layout.window_quantity(static_cast<int>(i * layout.parts / layout.probes),
                                            static_cast<int>(probe % layout.phases));
    events.push_back({time, Observation::kStress, 0, {-1, slot}});
    if (!method.controls) continue;
    const int controls = slot + physics::kColumns;
    events.push_back({time, Observation::kLowControls, 0, {-1, controls}});
    events.push_back({time,
                      Observation::kHighControls,
                      0,
                      {-1, controls + layout.control_stride * physics::kLowControlCount}});
  }
  static_assert(kHistogramBins % physics::kColumns == 0);
  for (int bin = 0; layout.bin_width > 0 && bin < kHistogramBins; bin += physics::kColumns) {
    events.push_back(
        {method.end, Observation::kHistogram, bin, {layout.histogram_quantity() + bin, -1}});
  }
  std::ranges::stable_sort(events, {}, &Event::time);
  return events;
}

class LegWriter {
 public:
  LegWriter(Plan& plan, const Flow& flow, const Method& method, double bin_width)
      : plan_(plan),
        flow_(flow),
        method_(method),
        bins_per_length_(bin_width > 0 ? 1 / bin_width : 0) {}

  /// The event's observation, then equal steps up to `until`.
  void add(Event event, double until) {
    const double length = until - event.time;
    if (length <= 1e-12 * until) {
      if (event.observation != Observation::kNone) add_leg(event, 0, 0);
      return;
    }
    const int span = 1 << (method_.levels - 1);
    const double step = std::min(method_.step, longest_leg() / span);
    // The slack covers the rounding of late times, which is large beside a short interval.
    const double coarse_steps = std::ceil((length - 1e-13 * until) / (span * step) * (1 - 1e-9));
    const long steps = span * static_cast<long>(coarse_steps);
    const double dt = length / static_cast<double>(steps);
    const double fitting = std::min<double>(kMaxLegSteps, longest_leg() / dt * (1 + 1e-6));
    const long per_leg = span * static_cast<long>(fitting / span);
    const double start = event.time;
    for (long done = 0; done < steps; done += per_leg) {
      add_leg(event, dt, static_cast<int>(std::min(per_leg, steps - done)));
      event = {start + static_cast<double>(done + per_leg) * dt};
    }
  }

 private:
  /// Over a 32nd of a cycle, a cubic follows the cosine to 4e-6.
  [[nodiscard]] double longest_leg() const {
    return flow_.kind == FlowKind::kOscillatory ? period_of(flow_) / 32 : HUGE_VAL;
  }

  void add_leg(const Event& event, double dt, int steps) {
    plan_.legs.push_back(
        {event.observation, event.argument, bins_per_length_, steps, dt, std::sqrt(dt), next_block_,
         leg_coefficients(flow_, plan_.parameters.simple_shear, event.time, dt, steps)});
    plan_.destinations.push_back(event.destination);
    const std::uint64_t rounds = (steps + physics::kStepsPerRound - 1) / physics::kStepsPerRound;
    next_block_ += rounds * physics::kBlocksPerRound;
  }

  Plan& plan_;
  const Flow& flow_;
  const Method& method_;
  double bins_per_length_;
  std::uint64_t next_block_ = 0;
};

}  // namespace

Plan make_plan(const Settings& settings, const Case& which, const Method& method,
               Precision precision) {
  const Layout layout(settings.experiment, which, method);
  Plan plan;
  plan.parameters = parameters_of(which.model);
  plan.parameters.simple_shear = is_simple_shear(which.flow);
  plan.double_precision = precision == Precision::kDouble;
  plan.levels = method.levels;
  plan.twins = static_cast<Twins>(method.twins);
  plan.key = key_of(which, settings.ensemble.seed);
  plan.quantities = layout.quantities;
  if (settings.experiment == Experiment::kRelaxation) {
    plan.lags = static_cast<int>(layout.sample_times.size());
    plan.samples_between_origins = samples_between_origins(plan.lags);
  }

  const std::vector<Event> events =
      plan.lags > 0 ? correlation_events(plan, method) : stress_events(layout, which.flow, method);
  LegWriter writer(plan, which.flow, method, layout.bin_width);
  for (std::size_t i = 0; i < events.size(); ++i) {
    writer.add(events[i], events[std::min(i + 1, events.size() - 1)].time);
  }
  return plan;
}

double cost_per_dumbbell(Experiment experiment, const Method& method) {
  const double origins = experiment == Experiment::kRelaxation ? 2 - 1.0 / physics::kOrigins : 1;
  return origins * method.end / method.step *
         steps_per_fine_step(method.levels, static_cast<Twins>(method.twins));
}

}  // namespace dashpot
