// The one place where users' text files become UTF-8 with plain line ends.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace dashpot {

/// Throws InputError if the file cannot be read or is longer than `limit`.
std::string read_bytes(const std::filesystem::path& path, std::size_t limit);

/// By its first bytes. Throws InputError if the file cannot be read.
bool is_hdf5(const std::filesystem::path& path);
/// A zip archive, as .xlsx and .ods are, or Microsoft's older one.
bool is_spreadsheet(std::string_view bytes);

/// Accepts UTF-8 and UTF-16, with or without a byte-order mark. A byte that is not UTF-8 is read
/// as Latin-1: syntax and numbers are ASCII, so a wrong code page cannot change a value.
std::string decode_text(std::string_view bytes, const std::string& name);

/// The file that `name` stands for, whose name may have been Latin-1 before decode_text().
std::filesystem::path find_file(const std::filesystem::path& directory, const std::string& name);

/// A final separator ends the last part, and starts no other.
std::vector<std::string> split(std::string_view text, char separator);

}  // namespace dashpot
