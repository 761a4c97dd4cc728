// Where transient controls observe the moments. Saved runs resume with these nodes.
#pragma once

#include <optional>
#include <span>

#include "backend/transient.hpp"
#include "dashpot/result.hpp"

namespace dashpot {

/// The nodes between two jumps or corners of the flow, with one at each end.
struct Stretch {
  std::vector<double> times;
  std::vector<Kappa> kappa;  ///< In which to observe the rates.
};

/// `fixed` holds times that must be nodes, in order, from 0 to the end. Returns nothing if there
/// would be too many, as for a table that is rough throughout.
std::optional<std::vector<Stretch>> place_nodes(const Flow& flow, const Method& method,
                                                std::span<const double> fixed);

/// For each node of all the stretches, Node::fit.
std::vector<int> share_fits(const Flow& flow, const std::vector<Stretch>& stretches);

std::vector<Node> weigh_nodes(const Flow& flow, const std::vector<Stretch>& stretches);

}  // namespace dashpot
