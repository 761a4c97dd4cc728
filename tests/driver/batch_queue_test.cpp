// What the queue deals out around saved batches, and what it keeps of them.
#include "driver/batch_queue.hpp"

#include "support/support.hpp"

namespace dashpot::test {
namespace {

using ::testing::ElementsAre;

/// With one job of 1000 molecules, which has its plan.
BatchQueue queue_with(const std::vector<Range>& saved, bool deals_groups) {
  BatchQueue queue(deals_groups);
  Job job{0, {}, 1, CaseState::starting_at(0, 1000)};
  for (const Range range : saved) job.state.batches.push_back(SavedBatch::make(range, 0.5, {}));
  queue.post(job);
  const auto plan = std::make_shared<FittedPlan>();
  plan->courses.push_back({{}, 1});
  queue.give_plan(queue.take({}, 1).value().ticket, plan);
  return queue;
}

std::vector<Range> deal_all(BatchQueue& queue) {
  std::vector<Range> ranges;
  while (const auto task = queue.take([](const Plan&, double) { return 512; }, 9))
    ranges.push_back(task->range);
  return ranges;
}

Sums sums_of(Range range) {
  Sums sums;
  sums.range = range;
  return sums;
}

TEST(SavedBatches, AreNeverCut) {
  const std::vector<Range> saved{{0, 0}, {64, 128}, {448, 576}};
  BatchQueue local = queue_with(saved, false);
  EXPECT_THAT(deal_all(local),
              ElementsAre(Range{0, 64}, saved[1], Range{128, 448}, saved[2], Range{576, 1000}));
  BatchQueue cluster = queue_with(saved, true);
  EXPECT_THAT(deal_all(cluster), ElementsAre(Range{0, 576}, Range{576, 1000}));
}

TEST(SavedBatches, StayWhileTheyWaitForEarlierOnes) {
  BatchQueue queue = queue_with({{0, 64}, {64, 128}}, false);
  deal_all(queue);
  queue.give(0, sums_of({64, 128}));
  const SavedBatches waiting = queue.snapshot()[0].state.batches;
  ASSERT_EQ(waiting.size(), 2);
  EXPECT_EQ(waiting[1]->done, 1);
  queue.give(0, sums_of({0, 64}));
  EXPECT_THAT(queue.snapshot()[0].state.batches, IsEmpty());
  EXPECT_EQ(queue.steps_done(), 64);  // The other half was done before.
}

TEST(SavedBatches, KeepThePilotThatHasComeFurthest) {
  BatchQueue queue = queue_with({{0, 0}}, true);
  for (const double done : {0.7, 0.6}) queue.keep(0, SavedBatch::make({}, done, {}));
  const SavedBatches kept = queue.snapshot()[0].state.batches;
  ASSERT_EQ(kept.size(), 1);
  EXPECT_EQ(kept[0]->done, 0.7);
}

}  // namespace
}  // namespace dashpot::test
