// What users add to a result file, which every save carries over.
#pragma once

#include "io/hdf5.hpp"

namespace dashpot {

/// Copies the groups, datasets, links and attributes of `old_root` that dashpot did not write.
/// Returns a warning for each that had to take another name.
std::vector<std::string> copy_additions(const hdf5::Group& old_root, const hdf5::Group& new_root);

}  // namespace dashpot
