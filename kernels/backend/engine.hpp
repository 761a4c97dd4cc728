// A back end holds molecules, and does a few things with them. Everything else is a loop over that.
#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <stop_token>

#include "backend/archive.hpp"
#include "backend/blocks.hpp"
#include "backend/cells.hpp"
#include "backend/plan.hpp"

namespace dashpot {

/// Thrown by work that was asked to stop. Its molecules are then of no more use.
struct Stopped : std::exception {};

inline void stop_if_asked(const std::stop_token& stop) {
  if (stop.stop_requested()) throw Stopped();
}

/// Takes what is observed. Each twin and level gives every observation of the plan, in order.
class Observer {
 public:
  virtual ~Observer() = default;

  /// `columns` is [column][block].
  virtual void take(const PlannedLeg& leg, int copy, int level, const double* columns) = 0;
  virtual void transfer(Archive& archive) = 0;
  /// Whether the rest of the plan may be left out.
  [[nodiscard]] virtual bool has_seen_enough() const { return false; }
};

/// Serves the legs that observe nothing.
struct NoObserver final : Observer {
  void take(const PlannedLeg& /*leg*/, int /*copy*/, int /*level*/,
            const double* /*columns*/) override {}
  void transfer(Archive& /*archive*/) override {}
};

/// Each at every level and with its twins. Their plan must outlive them.
class Molecules {
 public:
  virtual ~Molecules() = default;

  [[nodiscard]] virtual Range range() const = 0;
  /// After each of the plan's sweeps in turn, they are at rest.
  virtual void start(int sweep) = 0;
  /// Observes them as the leg asks, and then takes its steps. It may put that off until finish().
  virtual void advance(const PlannedLeg& leg, Observer& observer) = 0;
  virtual void finish(Observer& /*observer*/) {}

  /// After start() or finish(): [twin][level][molecule][slot] on any back end, for whole rows of
  /// kBlocks. A molecule's state comes before its time origins.
  virtual std::vector<double> save() = 0;
  virtual void load(std::span<const double> numbers) = 0;
};

/// Sizes count molecules. They depend on the plan and the hardware but not on the number of
/// workers, so neither do the results.
struct BatchSizes {
  std::uint64_t batch;  ///< A multiple of kBlocks.
  double wave;          ///< Those that run side by side, so that fewer take as long.
  double at_once;       ///< With this many under way, in all streams, a worker needs no more.
  double per_minute = HUGE_VAL;  ///< Those that it does in a minute, or fewer.
};

/// One worker: a CPU thread or a GPU.
class Engine {
 public:
  virtual ~Engine() = default;

  /// The number of its GPU, if it is one.
  [[nodiscard]] virtual std::optional<int> device() const { return {}; }
  /// How many threads may hold molecules at a time.
  [[nodiscard]] virtual int streams() const { return 1; }
  [[nodiscard]] BatchSizes sizes(const Plan& plan) const {
    if (!plan.feedback && !plan.species.empty())
      return sizes(*std::ranges::max_element(plan.species, {}, &Plan::cost));
    BatchSizes found = own_sizes(plan);
    if (!plan.feedback) return found;
    const std::uint64_t size = plan.feedback->subensemble_size;
    found.batch = (found.batch + size - 1) / size * size;
    return found;
  }

  /// Does ahead of the work what would otherwise hold up its other streams.
  virtual void load_kernels(const Plan& /*plan*/) {}

  /// All of `range` or, if memory is short, the first of them. They serve this thread alone.
  virtual std::unique_ptr<Molecules> hold(const Plan& plan, Range range,
                                          const std::stop_token& stop) = 0;

  /// Room for molecules of the plan, which need not have legs. They may outlive the engine and the
  /// plan. Throws InputError if they cannot fit.
  virtual std::unique_ptr<Cells> hold_cells(const Plan& plan, const CellLayout& layout,
                                            ThreadPool& pool) = 0;

  /// Takes the subensembles of a plan with feedback on until they have ended, or for about
  /// `seconds`. Throws Stopped, after which the batch is of no more use.
  virtual void steer(const Plan& plan, FeedbackBatch& batch, double seconds,
                     const std::stop_token& stop) = 0;

 private:
  [[nodiscard]] virtual BatchSizes own_sizes(const Plan& plan) const = 0;
};

}  // namespace dashpot
