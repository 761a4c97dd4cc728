// What a GPU engine does for cells and for subensembles, and how much it takes on at a time.
#pragma once

#include "cuda/engine.hpp"
#include "cuda/lane.hpp"

namespace dashpot::gpu {

/// Implements Engine::hold_cells. The pool has one member.
std::unique_ptr<Cells> make_cells(const Device& device, const Plan& plan, const CellLayout& layout,
                                  ThreadPool& pool);

/// Engine::steer, on a lane of its own. Throws OutOfMemory before any work.
void steer(const Device& device, const Lane& lane, const Plan& plan, FeedbackBatch& batch,
           double seconds, const std::stop_token& stop);

/// Sizes follow from the speed of a slow GPU, and never from a clock or an option, since the last
/// digits of a sum depend on where batches end, and a run must repeat bit for bit. A batch ends
/// within about `seconds`, unless one wave cannot.
BatchSizes batch_sizes(const Plan& plan, const Device& device, double seconds = 60);

/// How many molecules of an Ensemble's cells one launch takes.
std::uint64_t molecules_in_launch(const Plan& plan, const Device& device);

/// Steers launches towards 50 ms: long beside the cost of starting one, and short beside a
/// display's watchdog. Where a launch ends changes no result.
class LaunchPacer {
 public:
  LaunchPacer(const Plan& plan, const Device& device, std::uint64_t molecules);

  /// The effort is counted in fine steps.
  static double effort_of(double steps, double observations);
  [[nodiscard]] double effort_per_launch() const { return effort_; }
  void record(double effort, double seconds);

 private:
  double effort_;
};

}  // namespace dashpot::gpu
