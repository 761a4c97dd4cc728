// From what a back end observes to Sums. It applies any transient controls on the way, so the
// moments are never stored.
#pragma once

#include <memory>

#include "backend/sums.hpp"

namespace dashpot {

class Collector {
 public:
  /// For the molecules of `range`, which may be a part of those of `sums`.
  Collector(const Plan& plan, Range range, Sums& sums);
  ~Collector();

  /// As Sums::deposit. Each twin and level must give every observation of the plan, in order.
  void deposit(std::size_t leg, int copy, int level, const double* columns);

 private:
  class ControlledPath;

  const Plan& plan_;
  Sums& sums_;
  std::vector<std::unique_ptr<ControlledPath>> paths_;  ///< [twin][level]
};

}  // namespace dashpot
