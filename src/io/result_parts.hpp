// The parts of a result file that are read as they are written. docs/output.md describes the
// format.
#pragma once

#include "input/key.hpp"
#include "io/case_state.hpp"
#include "io/records.hpp"
#include "result/numerics.hpp"

namespace dashpot {

using Cases = std::vector<CaseResult>;

/// What made the result.
void transfer_record(const Records& root, Result& result);

void transfer_labels(const Records& records, const std::vector<const Key*>& labels, Cases& cases);
void transfer_scales(const Records& root, const Settings& settings, Cases& cases);
void transfer_ensembles(const Records& root, ModelSettings& models, Cases& cases);
void transfer_remarks(const Records& records, Cases& cases);
void transfer_methods(const Records& root, const Settings& settings, Cases& cases,
                      std::vector<Numerics>& methods);
void transfer_molar_masses(const Records& records, std::vector<Species>& slices);

/// All but the sums and the states of the batches. It returns where those lie, in the order of the
/// file.
std::vector<std::span<double>> transfer_states(const Records& records,
                                               std::vector<CaseState>& states);

/// One table of all the entries, as arrays [case][level][row] padded with NaN.
void write_table(const Records& records, const Table& example, const Cases& cases);
void read_table(const Records& records, const std::string& name, Cases& cases);

}  // namespace dashpot
