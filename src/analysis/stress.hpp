// From the summed columns to the stress tensor and the material functions of a flow.
#pragma once

#include "analysis/study.hpp"

namespace dashpot {

/// The columns of one sample.
using StressColumns = std::vector<Mean>;

/// The columns that start at `quantity`, times `factor`.
StressColumns stress_columns(const Study& study, int quantity, double factor = 1);

/// The quantities of the mean of equal parts of a window.
Quantities mean_over_parts(const Study& study, std::span<const StressColumns> parts);

/// The parts of the window at one phase, each as a mean over its probes.
std::vector<StressColumns> window_parts(const Study& study, int phase = 0);

/// eta, psi1 and psi2 where the flow defines them, then q2 and the tensors.
Quantities stress_quantities(const Study& study, const StressColumns& columns);

/// Writes the table "series", and returns its watched quantities, sample by sample.
std::vector<Quantities> add_series(Study& study);

}  // namespace dashpot
