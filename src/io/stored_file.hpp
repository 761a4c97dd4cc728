// Opens one of our files, and says of any other what is wrong with it.
#pragma once

#include <filesystem>

#include "io/hdf5.hpp"

namespace dashpot {

enum class FileKind { kResult, kEnsemble };

/// Nothing for another program's file.
std::optional<FileKind> kind_of(const hdf5::Group& root);

class StoredFile {
 public:
  /// Throws InputError if the file is missing, damaged, foreign or of a newer format.
  StoredFile(std::filesystem::path path, FileKind kind);
  ~StoredFile();
  StoredFile(const StoredFile&) = delete;
  StoredFile& operator=(const StoredFile&) = delete;

  [[nodiscard]] std::int64_t format() const { return format_; }

  /// Takes whatever `reader` throws as damage, unless the machine is at fault.
  void read(const std::function<void(const hdf5::Group& root)>& reader) const;

 private:
  void guarded(const std::function<void()>& action) const;

  std::filesystem::path path_;
  std::optional<hdf5::Group> root_;
  std::int64_t format_ = 0;
};

}  // namespace dashpot
