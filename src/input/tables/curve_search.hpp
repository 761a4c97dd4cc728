// Finds the block and the columns of a file that hold a measured curve.
#pragma once

#include "input/tables/columns.hpp"
#include "input/tables/measurements.hpp"

namespace dashpot {

/// Its first quantity is the axis.
Vocabulary curve_vocabulary(const std::string& kind, const MeasurementRequest& request);

/// The value that most rows have, to 5%, if there is one.
std::optional<double> constant_value(const Columns& columns, const std::string& key);

struct FoundCurve {
  Columns columns;
  std::size_t kind;  ///< Its place among the vocabularies.
};

/// Throws InputError if there is none, or if several blocks hold one and the request picks none.
FoundCurve find_curve(const std::vector<Block>& blocks, const std::vector<Vocabulary>& vocabularies,
                      const MeasurementRequest& request, Findings& findings);

}  // namespace dashpot
