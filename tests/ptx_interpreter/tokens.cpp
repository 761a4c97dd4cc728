#include "ptx_interpreter/tokens.hpp"

#include <cctype>
#include <cstdlib>
#include <string>

#include "ptx_interpreter/fault.hpp"

namespace ptx {
namespace {

bool is_in_word(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_' || letter == '.' ||
         letter == '%' || letter == '$';
}

std::size_t token_length(std::string_view text) {
  if (!is_in_word(text.front()) && text.front() != '-') return 1;
  std::size_t length = 1;
  while (length < text.size() && (is_in_word(text[length]) || text.substr(length, 2) == "::")) {
    length += text[length] == ':' ? 2 : 1;
  }
  return length;
}

}  // namespace

Tokens tokenise(std::string_view text) {
  Tokens tokens;
  while (!text.empty()) {
    Token token = text.substr(0, token_length(text));
    if (text.starts_with("//") || token == ".loc" || token == ".file") {
      token = text.substr(0, text.find('\n'));
    } else if (std::isspace(static_cast<unsigned char>(token.front())) == 0) {
      tokens.push_back(token);
    }
    text.remove_prefix(token.size());
  }
  return tokens;
}

bool is_number(Token token) { return token.front() == '-' || std::isdigit(token.front()) != 0; }

std::uint64_t number_of(Token token) {
  const std::string text(token);
  const bool is_float =
      text.size() > 2 && text[0] == '0' && Token("fFdD").find(text[1]) != Token::npos;
  return is_float ? std::strtoull(&text[2], nullptr, 16) : std::strtoull(text.c_str(), nullptr, 0);
}

bool is_type(Token token) {
  return token == "pred" || (token.size() > 1 && Token("subf").find(token[0]) != Token::npos &&
                             std::isdigit(token[1]) != 0);
}

std::size_t size_of_type(Token type) { return number_of(type.substr(1)) / 8; }

std::size_t Variable::place(std::size_t& used) const {
  const std::size_t offset = (used + alignment - 1) / alignment * alignment;
  used = offset + size;
  return offset;
}

Token Cursor::peek(std::size_t ahead) const {
  if (position_ + ahead >= tokens_.size()) throw Fault("the PTX ends too early");
  return tokens_[position_ + ahead];
}

Token Cursor::take() {
  const Token token = peek();
  ++position_;
  return token;
}

bool Cursor::accept(Token token) {
  if (peek() != token) return false;
  ++position_;
  return true;
}

Variable Cursor::take_variable() {
  Variable variable;
  while (peek().front() == '.') {
    const Token word = take().substr(1);
    if (word == "align") variable.alignment = number_of(take());
    if (is_type(word)) variable.element_size = size_of_type(word);
  }
  variable.name = take();
  variable.size = variable.element_size;
  if (variable.alignment == 0) variable.alignment = variable.element_size;
  while (accept("[")) {
    variable.size *= peek() == "]" ? 0 : number_of(take());
    take();
  }
  return variable;
}

}  // namespace ptx
