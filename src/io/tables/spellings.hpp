// What each program calls its columns.
#pragma once

#include <vector>

#include "io/tables/headings.hpp"

namespace dashpot {

struct Name {
  std::string plain;        ///< As plain_name() gives it.
  bool needs_unit = false;  ///< Without a unit of its kind, it could be another quantity's.
};

/// The names of each of these meanings in turn, such as "shear_rate".
std::vector<Name> names_for(std::initializer_list<std::string_view> meanings);

/// Of kappa's entry 3 i + j, which is d v_i / d x_j.
std::vector<Name> names_of_component(int index);

/// Whether the heading has one of that meaning's names, whatever its unit.
bool means(const Heading& heading, std::string_view meaning);

}  // namespace dashpot
