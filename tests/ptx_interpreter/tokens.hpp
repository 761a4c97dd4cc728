// PTX as tokens, and the declarations that they make.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace ptx {

using Token = std::string_view;
using Tokens = std::vector<Token>;

/// Drops comments and line information. The tokens point into `text`.
Tokens tokenise(std::string_view text);

bool is_number(Token token);
/// An integer, or the bits of a 0f... or 0d... literal.
std::uint64_t number_of(Token token);

/// Such as "f32" or "pred", without the dot.
bool is_type(Token token);
std::size_t size_of_type(Token type);

struct Variable {
  Token name;
  std::size_t size = 0;
  std::size_t alignment = 0;
  std::size_t element_size = 0;

  /// Makes room for it at the end of a space of `used` bytes, and returns its offset.
  std::size_t place(std::size_t& used) const;
};

class Cursor {
 public:
  Cursor(const Tokens& tokens, std::size_t position) : tokens_(tokens), position_(position) {}

  [[nodiscard]] bool at_end() const { return position_ >= tokens_.size(); }
  [[nodiscard]] std::size_t position() const { return position_; }
  [[nodiscard]] Token peek(std::size_t ahead = 0) const;
  Token take();
  /// Takes the next token if it is `token`.
  bool accept(Token token);
  /// Such as: .shared .align 8 .b8 name[64]
  Variable take_variable();

 private:
  const Tokens& tokens_;
  std::size_t position_;
};

}  // namespace ptx
