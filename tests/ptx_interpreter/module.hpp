// One PTX file: where its functions are, and its variables.
#pragma once

#include <map>

#include "ptx_interpreter/memory.hpp"
#include "ptx_interpreter/tokens.hpp"

namespace ptx {

struct Function {
  std::vector<Variable> parameters;  ///< Any return value comes first.
  std::size_t body = 0;              ///< The position of its opening brace.
  std::size_t max_threads = 1024;
};

struct Module {
  /// `text` must outlive the module. Its global variables are put in `memory`.
  Module(std::string_view text, Memory& memory);

  Tokens tokens;
  int architecture = 0;
  std::map<Token, Function> functions;
  std::map<Token, Address> globals;
  std::map<Token, Variable> shared;
};

/// The first uncompressed PTX in what nvcc passes to __cudaRegisterFatBinary; empty if none.
std::string_view embedded_ptx(const void* fat_binary_wrapper);

}  // namespace ptx
