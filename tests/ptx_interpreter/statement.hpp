// One instruction as written, with its names resolved to registers.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "ptx_interpreter/tokens.hpp"
#include "ptx_interpreter/warp.hpp"

namespace ptx {

/// Registers that every program has: thread and block indices, the sink "_", and the carry flag.
inline constexpr std::array<Token, 16> kSpecialRegisters{
    "%tid.x",   "%tid.y",       "%tid.z",   "%ntid.x",   "%ntid.y",   "%ntid.z",
    "%ctaid.x", "%ctaid.y",     "%ctaid.z", "%nctaid.x", "%nctaid.y", "%nctaid.z",
    "%laneid",  "%lanemask_ge", "_",        "%carry"};
inline constexpr int kSink = 14;
inline constexpr int kCarry = 15;

struct Statement {
  Token opcode;
  Tokens types;
  std::set<Token> modifiers;  ///< Those not yet taken. One left over means unknown PTX.
  /// Constants live in registers too. An operand such as {a, b}, [a+8] or a|p has several parts.
  std::vector<std::vector<int>> operands;

  bool take(Token modifier) { return modifiers.erase(modifier) > 0; }
  [[nodiscard]] Token type() const { return types.empty() ? "?" : types.front(); }
  /// The first part of an operand, or the sink if there is no such operand.
  [[nodiscard]] int operator[](std::size_t index) const {
    return index < operands.size() ? operands[index].front() : kSink;
  }
};

/// Each of these returns an empty operation for an instruction that is not of its family.
Operation data_operation(Statement& statement);
Operation approximate_operation(Statement& statement);
Operation real_operation(Statement& statement);
Operation integer_operation(Statement& statement);
Operation comparison_or_conversion(Statement& statement);
Operation shuffle_operation(Statement& statement);
Operation ballot_operation(Statement& statement);

/// What the modifier .ftz does to a float that an instruction reads or writes.
template <class T>
T flushed(T x, bool flushes) {
  if constexpr (std::is_same_v<T, float>) {
    if (flushes && std::abs(x) < std::numeric_limits<float>::min()) return std::copysign(0.0F, x);
  }
  return x;
}

/// These call make(T{}) for the C++ type of a PTX type.
template <class Make>
Operation for_real_type(Token type, const Make& make) {
  if (type == "f32") return make(float{});
  if (type == "f64") return make(double{});
  return {};
}

template <class Make>
Operation for_integer_type(Token type, const Make& make) {
  if (type == "s8") return make(std::int8_t{});
  if (type == "s16") return make(std::int16_t{});
  if (type == "s32") return make(std::int32_t{});
  if (type == "s64") return make(std::int64_t{});
  if (type == "u8" || type == "b8") return make(std::uint8_t{});
  if (type == "u16" || type == "b16") return make(std::uint16_t{});
  if (type == "u32" || type == "b32") return make(std::uint32_t{});
  if (type == "u64" || type == "b64") return make(std::uint64_t{});
  return {};
}

template <class Make>
Operation for_any_type(Token type, const Make& make) {
  return type.front() == 'f' ? for_real_type(type, make) : for_integer_type(type, make);
}

}  // namespace ptx
