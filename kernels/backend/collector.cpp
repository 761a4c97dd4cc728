#include "backend/collector.hpp"

#include <map>

#include "backend/fluctuation.hpp"

namespace dashpot {

using Eigen::MatrixXd;
using physics::Observation;

/// The rates are known only at the nodes, and their integral needs a rule of high order. Such a
/// rule would magnify their noise. So the fluctuation z is found twice: roughly, with that rule on
/// the rates; and then with that rule on their slope L phi - z A, which has little noise. Each pass
/// waits for the nodes that its rule needs.
class Collector::ControlledPath {
 public:
  ControlledPath(const Plan& plan, Range range, int copy, int level)
      : plan_(plan),
        nodes_(plan.transient.nodes),
        fits_(plan.transient.fits.at(copy)),
        copy_(copy),
        level_(level),
        width_(plan.molecule.width(Observation::kMoments)),
        rough_(kBlocks, width_),
        fine_(kBlocks, width_),
        doubt_(1, width_) {
    if (plan.transient.moments_at_rest.empty()) return;
    Eigen::VectorXd counts(kBlocks);
    for (int block = 0; block < kBlocks; ++block)
      counts[block] = static_cast<double>(range.size_of_block(block));
    moments_ = counts * matrix_of(plan.transient.moments_at_rest, 1);
  }

  void take(std::size_t leg, const double* columns, Sums& sums) {
    const Observation observation = plan_.legs[leg].observation;
    const Eigen::Map<const MatrixXd> seen(columns, kBlocks, plan_.molecule.width(observation));
    Record& record = records_[observed_];
    if (is_sample(observation)) {
      record.samples.emplace(leg, seen);
    } else if (is_of_rates(observation)) {
      record.rates = seen;
    } else if (!is_of_moments(observation)) {
      sums.deposit(plan_, leg, copy_, level_, columns);
    } else {
      if (moments_.size() == 0) moments_ = seen;  // The noise of the first sample then stays.
      record.change = seen - moments_;
      moments_ = seen;
      ++observed_;
      while (is_ready(rough_done_, observed_)) rough_pass(rough_done_++);
      while (is_ready(fine_done_, rough_done_)) fine_pass(fine_done_++, sums);
    }
  }

 private:
  /// Matrices are [block][column].
  struct Record {
    MatrixXd change, rates, slope, total_slope;
    std::map<std::size_t, MatrixXd> samples;  ///< By leg.
  };

  [[nodiscard]] bool is_ready(int index, int available) const {
    return index < available &&
           (nodes_[index].terms.empty() || nodes_[index].terms.back().node < available);
  }

  void rough_pass(int index) {
    const Node& node = nodes_[index];
    Record& record = records_.at(index);
    MatrixXd noise = record.change;
    for (const Node::Term& term : node.terms) noise -= term.weight * records_.at(term.node).rates;
    record.change -= node.interval / 2 * rough_.drift();
    rough_.advance(node, fits_[node.fit], noise);
    record.change -= node.interval / 2 * rough_.drift();
    record.slope = record.rates - rough_.drift();
    if (level_ == 0) record.total_slope = record.slope.colwise().sum();
  }

  void fine_pass(int index, Sums& sums) {
    const Node& node = nodes_[index];
    const Fit& fit = fits_[node.fit];
    Record& record = records_.at(index);
    MatrixXd missed = MatrixXd::Zero(1, width_);
    for (const Node::Term& term : node.terms) {
      const Record& other = records_.at(term.node);
      record.change -= term.weight * other.slope;
      if (level_ == 0) missed += term.doubt * other.total_slope;
    }
    fine_.advance(node, fit, record.change);
    if (level_ == 0) doubt_.advance(node, fit, missed);

    for (auto& [leg, sample] : record.samples) {
      add_product(sample, -1, fine_.value(), fit.regression);
      sums.deposit(plan_, leg, copy_, level_, sample.data());
      if (level_ > 0) continue;
      MatrixXd doubts = MatrixXd::Zero(1, sample.cols());
      add_product(doubts, 1, doubt_.value(), fit.regression);
      sums.deposit_doubts(plan_, leg, copy_, doubts.data());
    }
    if (!node.terms.empty())
      records_.erase(records_.begin(), records_.find(node.terms.front().node));
  }

  const Plan& plan_;
  const std::vector<Node>& nodes_;
  const std::vector<Fit>& fits_;
  int copy_, level_;
  Eigen::Index width_;
  MatrixXd moments_;  ///< At the last node.
  std::map<int, Record> records_;
  int observed_ = 0, rough_done_ = 0, fine_done_ = 0;  ///< Counts of nodes.
  Fluctuation rough_, fine_, doubt_;
};

Collector::Collector(const Plan& plan, Range range, Sums& sums) : plan_(plan), sums_(sums) {
  if (plan.transient.nodes.empty()) return;
  for (int copy = 0; copy < copy_count(plan.twins); ++copy) {
    for (int level = 0; level < plan.levels; ++level)
      paths_.push_back(std::make_unique<ControlledPath>(plan, range, copy, level));
  }
}

Collector::~Collector() = default;

void Collector::deposit(std::size_t leg, int copy, int level, const double* columns) {
  if (paths_.empty()) return sums_.deposit(plan_, leg, copy, level, columns);
  paths_[copy * plan_.levels + level]->take(leg, columns, sums_);
}

}  // namespace dashpot
