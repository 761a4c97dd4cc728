#pragma once

#include <stdexcept>

namespace ptx {

/// A kernel did something illegal, or used PTX that the interpreter does not know.
class Fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace ptx
