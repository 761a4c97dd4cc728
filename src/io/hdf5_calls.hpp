// What every file that calls HDF5 needs: failures as exceptions, and shapes.
#pragma once

#include <hdf5.h>

#include <cerrno>

#include "io/hdf5.hpp"

namespace dashpot::hdf5 {

/// Throws std::bad_alloc or SystemError if errno gives such a cause, and otherwise Error.
[[noreturn]] void fail(const std::string& action);

template <class Status>
Status check(Status status, const std::string& action) {
  if (status < 0) fail(action);
  errno = 0;
  return status;
}

std::vector<hsize_t> extent_of(const Handle& dataset);

}  // namespace dashpot::hdf5
