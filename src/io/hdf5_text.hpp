// HDF5 keeps strings in heaps that have no checksum, and crashes on some damage to them. So it is
// asked only where each string lies, and the heaps are read here, with every bound checked.
// The layout is that of the HDF5 File Format Specification, under "Global Heap".
#pragma once

#include <array>
#include <cstdint>
#include <cstdio>
#include <map>
#include <string>

#include "io/hdf5.hpp"

namespace dashpot::hdf5 {

/// A string as an attribute or a dataset holds it: its length, its heap, and its index there.
using TextReference = std::array<char, 16>;

/// The type that makes HDF5 give a TextReference in place of a string.
Handle text_reference_type();

class TextHeaps {
 public:
  explicit TextHeaps(std::FILE* file) : descriptor_(fileno(file)) {}

  /// Throws Error if the reference, or any part of its heap, is malformed.
  std::string text_at(const TextReference& reference);

 private:
  using Heap = std::map<std::uint64_t, std::string>;

  [[nodiscard]] std::string bytes_at(std::uint64_t address, std::uint64_t count) const;
  [[nodiscard]] Heap read_heap(std::uint64_t address) const;

  int descriptor_;
  std::map<std::uint64_t, Heap> heaps_;
};

}  // namespace dashpot::hdf5
