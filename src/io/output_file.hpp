// A file that one run owns, and that is only ever replaced whole.
#pragma once

#include <filesystem>
#include <functional>
#include <span>

namespace dashpot {

class OutputFile {
 public:
  /// Throws InputError if the path cannot be written, or if another run holds it.
  explicit OutputFile(const std::filesystem::path& path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] bool exists() const;

  /// False on a file system without locks. Two runs may then replace each other's files, but
  /// each file is still whole.
  [[nodiscard]] bool is_locked() const { return locked_; }

  /// Throws InputError now for what would make replace() fail after the work.
  void require_replaceable() const;

  /// Writes `bytes` beside the file, reserves `room` after them, and lets `fill` use that. Then it
  /// syncs and renames, keeping the old file's permissions. Throws Error, with the old file intact.
  void replace(std::span<const char> bytes, std::size_t room = 0,
               const std::function<void(const std::filesystem::path&)>& fill = {}) const;

  /// Copies the file to a new name beside it, which it returns.
  [[nodiscard]] std::filesystem::path set_aside() const;

 private:
  void lock();
  void remove_abandoned_temporaries() const;
  [[nodiscard]] std::filesystem::path new_temporary() const;

  std::filesystem::path path_;
  std::filesystem::path lock_path_;
  int lock_descriptor_ = -1;
  bool locked_ = false;
};

}  // namespace dashpot
