// What the files of the Python extension share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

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

inline nb::object as_python(const Value& value) {
  if (const auto* list = std::get_if<Value::List>(&value.content)) {
    nb::list items;
    for (const Value& item : *list) items.append(as_python(item));
    return items;
  }
  if (const auto* whole = std::get_if<std::int64_t>(&value.content)) return nb::cast(*whole);
  return value.number() ? nb::cast(*value.number()) : as_python(value.text());
}

inline nb::list as_python(const std::vector<std::string>& texts) {
  nb::list items;
  for (const std::string& text : texts) items.append(as_python(text));
  return items;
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

void define_input(nb::module_& module);
void define_runs(nb::module_& module);
void define_theory(nb::module_& module);
void define_ensemble(nb::module_& module);

}  // namespace dashpot
