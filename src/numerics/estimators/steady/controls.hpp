// Takes off the steady stress whatever part of its noise the generator controls explain.
#pragma once

#include <functional>
#include <optional>

#include "numerics/estimators/jackknife.hpp"
#include "numerics/schedule/layout.hpp"

namespace dashpot {

/// In fewer dumbbells the rare ones that dominate the residual are missed, and with them its
/// error.
inline constexpr int kFewestWithControls = 4 * kBlocks;

/// [part of the window][column of a sample]
using WindowParts = std::vector<std::vector<Mean>>;

/// Corrects the window with the set of controls that leaves the least `noise`, which is a
/// logarithm; or with all of them. Nothing if the ensemble is too small to fit the controls, or if
/// they do not help.
std::optional<WindowParts> controlled_window(
    const Layout& layout, const Sums& sums, const Jackknife& jackknife, bool takes_all,
    const std::function<double(const WindowParts&)>& noise_of);

}  // namespace dashpot
