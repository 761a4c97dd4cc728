#include "input/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <memory>

#include "dashpot/error.hpp"

namespace dashpot {
namespace {

/// Converts as much of `bytes` as is valid in `encoding`, and removes that much.
void convert(const char* encoding, std::string_view& bytes, std::string& utf8) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw Error(fmt::format("this system cannot convert text from {}", encoding));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  char* in = const_cast<char*>(bytes.data());  // iconv does not write to its input.
  std::size_t left = bytes.size();
  std::array<char, 4096> buffer{};
  do {
    char* out = buffer.data();
    std::size_t room = buffer.size();
    errno = 0;
    iconv(converter.get(), &in, &left, &out, &room);
    utf8.append(buffer.data(), out);
  } while (errno == E2BIG);
  bytes.remove_prefix(bytes.size() - left);
}

const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return "UTF-16BE";
  return nullptr;
}

std::string to_utf8(std::string_view bytes, const std::string& name) {
  std::string text;
  if (const char* encoding = wide_encoding(bytes)) {
    convert(encoding, bytes, text);
    if (!bytes.empty())
      throw InputError(fmt::format("{}: is not text, or is damaged {}", name, encoding));
    return text;
  }
  while (convert("UTF-8", bytes, text), !bytes.empty()) {
    const auto latin1 = static_cast<unsigned char>(bytes.front());
    text += static_cast<char>(0xC0 | latin1 >> 6);
    text += static_cast<char>(0x80 | (latin1 & 0x3F));
    bytes.remove_prefix(1);
  }
  return text;
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, std::size_t limit) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  while (file && bytes.size() <= limit) {
    file.read(buffer.data(), buffer.size());
    bytes.append(buffer.data(), file.gcount());
  }
  if (bytes.size() > limit) {
    throw InputError(
        fmt::format("{}: is larger than the limit of {} MiB", path.string(), limit >> 20));
  }
  if (!file.eof()) {
    throw InputError(fmt::format("{}: cannot be read: {}", path.string(), std::strerror(errno)));
  }
  return bytes;
}

bool is_hdf5(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string signature(8, '\0');
  if (!file.read(signature.data(), 8) && !file.eof())
    throw InputError(fmt::format("{}: cannot be read: {}", path.string(), std::strerror(errno)));
  return signature == "\x89HDF\r\n\x1a\n";
}

bool is_spreadsheet(std::string_view bytes) {
  return bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0");
}

std::string decode_text(std::string_view bytes, const std::string& name) {
  if (is_spreadsheet(bytes))
    throw InputError(name +
                     ": is a spreadsheet or an archive, and not text; save the sheet as CSV");
  const auto refuse_binary = [&] { throw InputError(name + ": is not a text file"); };
  if (wide_encoding(bytes) == nullptr && bytes.find('\0') != std::string_view::npos)
    refuse_binary();
  const std::string raw = to_utf8(bytes, name);
  std::string_view rest = raw;
  while (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);  // DOS's end-of-file mark.

  std::string text;
  text.reserve(rest.size());
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (rest[i] == '\0') refuse_binary();
    if (rest[i] == '\r' && rest.substr(i + 1).starts_with('\n')) continue;
    text += rest[i] == '\r' ? '\n' : rest[i];
  }
  return text;
}

std::filesystem::path find_file(const std::filesystem::path& directory, const std::string& name) {
  std::string latin1;
  for (std::size_t i = 0; i < name.size(); ++i) {
    const bool is_pair = (name[i] & 0xFE) == 0xC2 && i + 1 < name.size();
    latin1 += is_pair ? static_cast<char>((name[i] & 3) << 6 | (name[i + 1] & 0x3F)) : name[i];
    if (is_pair) ++i;
  }
  std::error_code absent;
  const bool only_in_latin1 =
      !exists(directory / name, absent) && exists(directory / latin1, absent);
  return directory / (only_in_latin1 ? latin1 : name);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (!text.empty()) {
    parts.emplace_back(text.substr(0, text.find(separator)));
    text.remove_prefix(std::min(parts.back().size() + 1, text.size()));
  }
  return parts;
}

}  // namespace dashpot
