// From the quantities of each species to those of the solution.
#pragma once

#include <functional>

#include "numerics/analysis/study.hpp"

namespace dashpot {

/// Gives the quantities of one species, in its own units.
using OfSpecies = std::function<Quantities(Study& own)>;

/// How many times as fast as size 1 one of its species is.
double speed_in(const Study& study, const Study& own);

/// The sum of what `of` gives for each species, weighted as each unit demands. A case that is no
/// mixture is its own one species.
Quantities over_species(Study& study, const OfSpecies& of);

/// Appends a row for each species of a mixture, with its part in the main stress among those, if
/// `of` is given. The table is "species" or, at a time, "shares".
void add_shares(Study& study, const OfSpecies& of, std::optional<double> time = {});

/// Passes on the warnings of the species, and what they found of their steps.
void pass_on_warnings_of_species(Study& study);

/// Begins its row of the table of species. A higher mode has no share of the mass.
void describe_species(Study& study, int index);

}  // namespace dashpot
