// The analysis of each experiment. Each adds its tables, warnings and notes to the study.
#pragma once

#include "analysis/study.hpp"

namespace dashpot {

void analyse_startup(Study& study);
void analyse_steady(Study& study);
void analyse_periodic(Study& study);
void analyse_equilibrium(Study& study);
void analyse_relaxation(Study& study);

/// Warns if a watched quantity differs between an early and a late part of the window.
bool warn_of_drift(Study& study, const Quantities& early, const Quantities& late);

}  // namespace dashpot
