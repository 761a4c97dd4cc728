// What the files of the Python extension share.
#pragma once

#include <nanobind/nanobind.h>

#include <algorithm>
#include <map>

#include "input/key.hpp"

namespace nb = nanobind;

namespace dashpot {

/// A message may hold a file's name, whose bytes need not be UTF-8.
inline nb::str as_python(std::string_view text) {
  return nb::steal<nb::str>(
      PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "backslashreplace"));
}

using ModelParameters = std::map<std::string, std::variant<double, std::string>>;

inline Model model_from(const ModelParameters& parameters) {
  Case which;
  for (const auto& [name, given] : parameters) {
    const auto key = std::ranges::find(keys(), "model." + name, &Key::name);
    if (key == keys().end() || !key->is_label())
      throw InputError("a model has no parameter " + quoted_text(name));
    key->label.set(which, name, std::visit([](const auto& value) { return Value{value}; }, given));
  }
  return which.model;
}

void define_ensemble(nb::module_& module);

}  // namespace dashpot
