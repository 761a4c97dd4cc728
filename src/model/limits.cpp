#include "model/limits.hpp"

#include <fmt/format.h>

#include "dashpot/error.hpp"

namespace dashpot {

void Limits::check(const std::string& key, double number) const {
  const double size = either_sign ? std::abs(number) : number;
  if ((size >= low && size <= high) || number == also) return;
  throw SettingError(key, problem.empty() ? fmt::format("must be {}, but is {}", in_words(), number)
                                          : fmt::format("{}; it is {}", problem, number));
}

std::string Limits::in_words() const {
  if (std::isinf(low)) return "";
  return fmt::format("between {:g} and {:g}{}{}", low, high, either_sign ? " in size" : "",
                     also ? fmt::format(", or {:g}", *also) : "");
}

}  // namespace dashpot
