// The molecules that one thread holds.
#pragma once

#include <algorithm>

#include "backend/engine.hpp"
#include "backend/thread_pool.hpp"
#include "cpu/kernels.hpp"
#include "cpu/shared_cores.hpp"
#include "cpu/start.hpp"

namespace dashpot::cpu {

/// Room for a workspace of the widest vectors.
template <class Scalar>
std::size_t work_slots(const MoleculeType& molecule) {
  constexpr std::size_t kLargestVector = 64;  // In bytes.
  return molecule.work_slots * kLargestVector / sizeof(Slot<Scalar>) + 1;
}

/// The steps whose noise is drawn at once. It stays in cache while each level and twin uses it.
inline int chunk_steps(const MoleculeType& molecule) {
  constexpr int kBlocksInCache = 12;
  return physics::kStepsPerRound * std::max(1, kBlocksInCache / molecule.normals_per_step);
}

template <class Scalar>
class Rows final : public Molecules {
 public:
  /// With a pool, that shares out the rows, and an observer gets [column][molecule] in place of
  /// sums. Without one, idle cores help with the vectors and paths of costly chains.
  Rows(const Plan& plan, Range range, const Kernels& kernels, const PathKernels<Scalar>& paths,
       ThreadPool* pool, SharedCores& cores, std::stop_token stop)
      : plan_(plan),
        molecule_(plan.molecule),
        range_(range),
        kernels_(kernels),
        path_kernels_(paths),
        pool_(pool),
        stop_(std::move(stop)),
        noise_key_(plan.key_for(physics::Purpose::kBrownianMotion)),
        rows_(range.rows()),
        paths_(plan.paths()),
        slots_(molecule_.state_slots + plan.origin_slots()),
        states_(rows_ * paths_ * slots_),
        claim_(cores),
        // A part must outlast the microseconds that sharing it out takes.
        helpers_(pool == nullptr && molecule_.step_cost >= kCostWorthSharing ? claim_.most() : 1),
        lanes_of_part_(helpers_.size() > 1 ? std::max<int>(8, kernels.vector_bytes / sizeof(Scalar))
                                           : kBlocks),
        scratches_(pool != nullptr ? pool->size() : helpers_.size()),
        totals_(paths_) {}

  [[nodiscard]] Range range() const override { return range_; }

  void start(int sweep) override {
    for_each_row([&](std::size_t row, Scratch& scratch) {
      stop_if_asked(stop_);
      for_each_part(1, scratch, [&](const Part& part, Scratch& /*own*/) {
        start_row(plan_, sweep, first_molecule(row), state(row, 0), part.first_lane, part.last_lane,
                  stop_);
      });
      for (int path = 1; path < paths_; ++path)
        std::copy_n(state(row, 0), molecule_.state_slots, state(row, path));
    });
  }

  void advance(const PlannedLeg& planned, Observer& observer) override {
    const physics::Leg<Scalar> leg = narrow<Scalar>(planned);
    if (planned.observes()) observe(leg);
    for (int path = 0; planned.observes() && path < paths_; ++path)
      observer.take(planned, path / plan_.levels, path % plan_.levels, totals_[path][0].lane);
    if (leg.steps == 0) return;
    for_each_row([&](std::size_t row, Scratch& scratch) {
      take_steps(plan_.parameters_on(planned), plan_.normals_on(planned), leg, row, scratch);
    });
  }

  std::vector<double> save() override {
    std::vector<double> numbers;
    numbers.reserve(states_.size() * kBlocks);
    for_each_number([&](Scalar number) { numbers.push_back(number); });
    return numbers;
  }

  void load(std::span<const double> numbers) override {
    auto next = numbers.begin();
    for_each_number([&](Scalar& number) { number = Scalar(*next++); });
  }

 private:
  static constexpr double kCostWorthSharing = 30;  ///< Of a step, in those of a dumbbell.

  /// What one thread needs for one row. Each grows when it is first used.
  struct Scratch {
    std::vector<Slot<float>> normals;
    std::vector<Slot<Scalar>> columns, work;
  };

  /// Some lanes of one path of a row.
  struct Part {
    int path, first_lane = 0, last_lane = kBlocks;
  };

  template <class Task>
  void for_each_part(int paths, Scratch& scratch, const Task& task) {
    const int members = std::min(helpers_.size(), claim_.share());
    for (int path = 0; members == 1 && path < paths; ++path) task(Part{path}, scratch);
    if (members == 1) return;
    const int parts = kBlocks / lanes_of_part_;
    const auto do_part = [&](std::size_t index, int member) {
      const int first = static_cast<int>(index) % parts * lanes_of_part_;
      task(Part{static_cast<int>(index) / parts, first, first + lanes_of_part_},
           scratches_[member]);
    };
    helpers_.share(std::size_t(paths) * parts, do_part, members);
  }

  template <class Task>
  void for_each_row(const Task& task) {
    if (pool_ != nullptr)
      return pool_->share(rows_,
                          [&](std::size_t row, int member) { task(row, scratches_[member]); });
    for (std::size_t row = 0; row < rows_; ++row) task(row, scratches_[0]);
  }

  [[nodiscard]] std::uint64_t first_molecule(std::size_t row) const {
    return range_.base() + row * kBlocks;
  }
  PathLeg<Scalar> path_leg(const physics::Parameters& parameters, const physics::Leg<Scalar>& leg,
                           const Part& part, Scratch& scratch) {
    scratch.work.resize(work_slots<Scalar>(molecule_));
    return {parameters,
            leg,
            Scalar(flow_scale(part.path / plan_.levels)),
            scratch.work.data(),
            part.first_lane,
            part.last_lane};
  }
  Slot<Scalar>* state(std::size_t row, int path) {
    return &states_[(row * paths_ + path) * slots_];
  }

  template <class Visitor>
  void for_each_number(const Visitor& visit) {
    for (int path = 0; path < paths_; ++path) {
      for (std::size_t i = 0; i < rows_ * kBlocks; ++i) {
        for (int slot = 0; slot < slots_; ++slot)
          visit(state(i / kBlocks, path)[slot].lane[i % kBlocks]);
      }
    }
  }

  void observe(const physics::Leg<Scalar>& leg) {
    const int width = molecule_.width(leg.observation);
    for (std::vector<Slot<double>>& totals : totals_) {
      if (pool_ == nullptr) totals.clear();
      totals.resize(width * (pool_ != nullptr ? rows_ : 1));
    }
    if (pool_ == nullptr && path_kernels_.observe_and_add != nullptr &&
        range_.size() == rows_ * kBlocks) {
      for (int path = 0; path < paths_; ++path) {
        path_kernels_.observe_and_add(
            path_leg(plan_.parameters, leg, {path}, scratches_[0]),
            {state(0, path), rows_, std::size_t(paths_) * slots_, width, totals_[path][0].lane});
      }
      return;
    }
    for_each_row([&](std::size_t row, Scratch& scratch) {
      for_each_part(paths_, scratch, [&](const Part& part, Scratch& own) {
        observe_part(leg, width, row, part, own);
      });
    });
  }

  void observe_part(const physics::Leg<Scalar>& leg, int width, std::size_t row, const Part& part,
                    Scratch& scratch) {
    stop_if_asked(stop_);
    scratch.columns.resize(molecule_.columns);
    path_kernels_.observe(path_leg(plan_.parameters, leg, part, scratch), state(row, part.path),
                          scratch.columns.data());
    std::vector<Slot<double>>& totals = totals_[part.path];
    for (int column = 0; pool_ != nullptr && column < width; ++column)
      std::ranges::copy(scratch.columns[column].lane, totals[column * rows_ + row].lane);
    if (pool_ != nullptr) return;
    const std::uint64_t first = first_molecule(row);
    const auto lane_of = [&](std::uint64_t molecule) {
      return static_cast<int>(
          std::clamp(molecule, first + part.first_lane, first + part.last_lane) - first);
    };
    path_kernels_.add(scratch.columns.data(), width, lane_of(range_.first), lane_of(range_.last),
                      totals[0].lane);
  }

  void take_steps(const physics::Parameters& parameters, int normals,
                  const physics::Leg<Scalar>& leg, std::size_t row, Scratch& scratch) {
    const int chunk = chunk_steps(molecule_);
    scratch.normals.resize(std::size_t(chunk) * molecule_.normals_per_step);
    for (int done = 0; done < leg.steps; done += chunk) {
      const int count = std::min(chunk, leg.steps - done);
      const int blocks_done = done / physics::kStepsPerRound * normals;
      kernels_.draw(noise_key_, first_molecule(row), leg.first_block + blocks_done,
                    (normals * count + 3) / 4, scratch.normals.data());
      for_each_part(paths_, scratch, [&](const Part& part, Scratch& own) {
        stop_if_asked(stop_);
        path_kernels_.advance(path_leg(parameters, leg, part, own),
                              {done, count, 1 << part.path % plan_.levels, scratch.normals.data()},
                              state(row, part.path));
      });
    }
  }

  const Plan& plan_;
  const MoleculeType& molecule_;
  Range range_;
  const Kernels& kernels_;
  const PathKernels<Scalar>& path_kernels_;
  ThreadPool* pool_;
  std::stop_token stop_;
  std::uint64_t noise_key_;
  std::size_t rows_;
  int paths_;
  int slots_;                         ///< The state's, and then those of any time origins.
  std::vector<Slot<Scalar>> states_;  ///< [row][twin][level][slot]
  SharedCores::Claim claim_;
  ThreadPool helpers_;
  int lanes_of_part_;
  std::vector<Scratch> scratches_;
  std::vector<std::vector<Slot<double>>> totals_;  ///< Of all rows, for each path.
};

}  // namespace dashpot::cpu
