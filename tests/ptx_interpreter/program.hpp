// A kernel, decoded into a flat list of instructions with its device functions inlined.
#pragma once

#include <string>

#include "ptx_interpreter/module.hpp"
#include "ptx_interpreter/warp.hpp"

namespace ptx {

struct Instruction {
  enum class Control { kNone, kBranch, kExit, kBarrier, kWarpSync };

  Operation operation;
  Control control = Control::kNone;
  int guard = -1;  ///< The predicate's register, if any.
  bool guard_is_negated = false;
  int argument = 0;  ///< A branch's target, or the register with a warp sync's lanes.
  std::string text;
};

struct Program {
  std::vector<Instruction> code;
  int register_count = 0;
  std::map<std::uint64_t, int> constants;  ///< From each value to its register.
  std::vector<std::pair<std::size_t, std::size_t>> parameters;  ///< Offset and size.
  std::size_t parameter_bytes = 0;
  std::size_t shared_bytes = 0;
  std::size_t local_bytes = 0;
  std::size_t max_threads = 0;
};

/// Throws Fault for any instruction or modifier that it does not know.
Program decode(const Module& module, Token kernel);

}  // namespace ptx
