// Many processes: rank 0 deals out assignments of several batches, does its share, and alone
// holds the result.
#pragma once

#include "dashpot/run.hpp"
#include "driver/local_workers.hpp"
#include "driver/messages.hpp"

namespace dashpot {

/// Rank 0's hold on the other processes. However it ends, they are dismissed.
class Followers {
 public:
  explicit Followers(Communicator& communicator) : communicator_(communicator) {}
  ~Followers();  // NOLINT(bugprone-exception-escape): ending the process also ends the job
  Followers(const Followers&) = delete;
  Followers& operator=(const Followers&) = delete;

  [[nodiscard]] Communicator& communicator() const { return communicator_; }

 private:
  Communicator& communicator_;
};

class ClusterWorkers final : public Workers {
 public:
  ClusterWorkers(const Settings& settings, Precision precision, Engines engines,
                 const Followers& followers);

  void post(Job job) override;
  std::vector<Job> collect(std::chrono::milliseconds patience) override;
  [[nodiscard]] std::vector<Job> snapshot() const override { return queue_.snapshot(); }
  [[nodiscard]] double steps_done() const override { return queue_.steps_done(); }
  [[nodiscard]] bool wants_to_stop() const override { return wants_to_stop_; }

 private:
  struct Rank {
    std::size_t workers = 0;  ///< Zero until it has said hello.
    int assignments = 0;
  };

  void receive(int sender, Envelope envelope);
  void deal();
  [[nodiscard]] std::uint64_t assignment_size(const Plan& plan, const Rank& rank) const;

  Communicator& communicator_;
  std::string fingerprint_;
  LocalWorkers local_;
  BatchQueue queue_;
  std::vector<Rank> ranks_;
  double steps_undealt_ = 0;
  bool wants_to_stop_ = false;
};

/// What every other rank does, until rank 0 dismisses it. Its errors are reported by rank 0.
void follow(const Settings& settings, const RunOptions& options);

}  // namespace dashpot
