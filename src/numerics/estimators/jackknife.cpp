#include "numerics/estimators/jackknife.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace dashpot {
namespace {

using PerBlock = Eigen::Map<const Eigen::Array<double, kBlocks, 1>>;

/// Richardson's weights for steps of 1, 2 and 4.
LevelWeights richardson(int levels, int order) {
  if (levels == 3) return {8.0 / 3, -2, 1.0 / 3};
  if (levels == 1) return {1, 0, 0};
  return order == 1 ? LevelWeights{2, -1, 0} : LevelWeights{4.0 / 3, -1.0 / 3, 0};
}

Replicas combine(const Mean& mean, const LevelWeights& weights) {
  // In differences from the finest level, so that equal levels give exactly their value.
  const double total = std::round(weights[0] + weights[1] + weights[2]);
  return for_each_replica([&](int replica) {
    const double finest = mean.level[0][replica];
    double sum = total * finest;
    for (const int k : {1, 2}) {  // A level that was not run may hold the NaN of 0 / 0.
      if (weights[k] != 0) sum += weights[k] * (mean.level[k][replica] - finest);
    }
    return sum;
  });
}

}  // namespace

void Mean::add_bias(double bias) {
  const double old = level[0][kBiased] - level[0][kAll];
  const double both = std::copysign(std::hypot(old, bias), old + bias);
  for (Replicas& replicas : level) replicas[kBiased] = replicas[kAll] + both;
}

Mean& Mean::operator+=(const Mean& other) {
  for (std::size_t k = 0; k < level.size(); ++k) {
    for (int replica = 0; replica <= kAll; ++replica) level[k][replica] += other.level[k][replica];
  }
  magnitude += other.magnitude;
  return *this;
}

Mean operator*(double factor, Mean mean) {
  for (Replicas& replicas : mean.level) {
    for (double& value : replicas) value *= factor;
  }
  mean.magnitude *= std::abs(factor);
  return mean;
}

Mean operator+(Mean mean, double constant) {
  for (Replicas& replicas : mean.level) {
    for (double& value : replicas) value += constant;
  }
  return mean;
}

Jackknife::Jackknife(Range range, int levels, int order)
    : total_(static_cast<double>(range.size())),
      levels_(levels),
      order_(order),
      weights_(richardson(levels, order)) {
  const double filled_blocks = std::min<double>(total_, kBlocks);
  for (int block = 0; block < kBlocks; ++block) {
    const double count = counts_[block] = static_cast<double>(range.size_of_block(block));
    // For a mean this gives the scatter between blocks, weighted by their sizes.
    if (count > 0)
      error_weights_[block] = (total_ - count) / std::sqrt(count * total_ * (filled_blocks - 1));
  }
}

Replicas Jackknife::replicas(std::span<const double, kBlocks> block_sums) const {
  const PerBlock sums(block_sums.data());
  const double sum = sums.sum();
  Replicas replicas;  // NOLINT(*-member-init): all are set below
  Eigen::Map<Eigen::Array<double, kBlocks, 1>>(replicas.data()) =
      (sum - sums) / (total_ - PerBlock(counts_.data()));
  replicas[kBiased] = replicas[kAll] = sum / total_;
  return replicas;
}

Mean Jackknife::mean(const Sums& sums, int quantity) const {
  Mean result;
  for (int k = 0; k < levels_; ++k) result.level[k] = replicas(sums.at(quantity, k));
  result.magnitude = std::abs(result.level[0][kAll]);
  return result;
}

Mean Jackknife::of_half(const Mean& mean, int parity) const {
  Mean half;
  for (int k = 0; k < levels_; ++k) {
    const Replicas& whole = mean.level[k];
    Replicas sums{};
    Replicas counts{};
    for (int block = parity; block < kBlocks; block += 2) {
      sums[block] = total_ * whole[kAll] - (total_ - counts_[block]) * whole[block];
      counts[block] = counts_[block];
    }
    const double sum = std::reduce(sums.begin(), sums.end());
    const double count = std::reduce(counts.begin(), counts.end());
    half.level[k] = for_each_replica([&](int r) { return (sum - sums[r]) / (count - counts[r]); });
  }
  half.magnitude = std::abs(half.level[0][kAll]);
  return half;
}

Replicas Jackknife::extrapolate(const Mean& mean) const { return combine(mean, weights_); }

Estimate Jackknife::estimate(const Replicas& replicas) const {
  const double variance =
      (PerBlock(error_weights_.data()) * (PerBlock(replicas.data()) - replicas[kAll]))
          .square()
          .sum();
  const double bias = replicas[kBiased] - replicas[kAll];
  return {replicas[kAll] + 0.0, std::sqrt(variance + bias * bias)};
}

Estimate Jackknife::estimate(const Mean& mean, const LevelWeights& weights) const {
  return estimate(combine(mean, weights));
}

std::vector<double> Jackknife::error_terms(const Replicas& replicas) const {
  std::vector<double> terms(kBlocks);
  for (int block = 0; block < kBlocks; ++block)
    terms[block] = (replicas[kAll] - replicas[block]) * error_weights_[block];
  return terms;
}

double clear_part(const Estimate& difference) {
  const auto [value, error] = difference;
  return std::sqrt(std::max(0.0, value * value - error * error));
}

bool is_significant(const Estimate& difference) {
  return std::abs(difference.value) > 4 * difference.error;
}

}  // namespace dashpot
