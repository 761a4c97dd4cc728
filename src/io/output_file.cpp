#include "io/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <random>

#include "dashpot/error.hpp"

namespace dashpot {
namespace {

namespace fs = std::filesystem;

constexpr const char* kTemporaryMark = ".dashpot-tmp-";

fs::path directory_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

/// Returns errno, or 0.
int write_and_sync(const fs::path& path, std::span<const char> bytes) {
  const int descriptor = ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) return errno;
  int failure = 0;
  while (!bytes.empty() && failure == 0) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) bytes = bytes.subspan(written);
    if (written < 0 && errno != EINTR) failure = errno;
  }
  if (failure == 0 && ::fsync(descriptor) != 0) failure = errno;
  if (::close(descriptor) != 0 && failure == 0) failure = errno;
  return failure;
}

/// Makes a rename survive a power cut. Some file systems cannot, and the data is safe regardless.
void sync_directory(const fs::path& directory) {
  const int descriptor = ::open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);
  ::close(descriptor);
}

bool is_same_file(int descriptor, const fs::path& path) {
  struct stat held {};
  struct stat named {};
  return ::fstat(descriptor, &held) == 0 && ::stat(path.c_str(), &named) == 0 &&
         held.st_ino == named.st_ino && held.st_dev == named.st_dev;
}

}  // namespace

OutputFile::OutputFile(const fs::path& path) : path_(path) {
  std::error_code unknown;
  // Renaming onto a link would replace the link, and leave the file that it names stale.
  for (int hops = 0; hops < 40 && fs::is_symlink(path_, unknown); ++hops) {
    path_ = directory_of(path_) / fs::read_symlink(path_);
  }
  if (!path_.has_filename() || (exists() && !fs::is_regular_file(path_, unknown))) {
    throw InputError(fmt::format("cannot write \"{}\": it is not a regular file", path.string()));
  }
  lock_path_ = path_.string() + ".lock";
  lock();
  if (locked_) remove_abandoned_temporaries();
}

void OutputFile::lock() {
  // The last holder removes the lock file, so make sure that ours is still the one by that name.
  while (!locked_) {
    lock_descriptor_ = ::open(lock_path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock_descriptor_ < 0) {
      throw InputError(fmt::format("cannot write {}: {}", path_.string(), std::strerror(errno)));
    }
    if (::flock(lock_descriptor_, LOCK_EX | LOCK_NB) != 0) {
      if (errno != EWOULDBLOCK) return;
      ::close(lock_descriptor_);
      throw InputError(fmt::format(
          "another run is writing {}; wait for it, or choose another output", path_.string()));
    }
    locked_ = is_same_file(lock_descriptor_, lock_path_);
    if (!locked_) ::close(lock_descriptor_);
  }
}

OutputFile::~OutputFile() {
  ::unlink(lock_path_.c_str());
  ::close(lock_descriptor_);
}

bool OutputFile::exists() const {
  std::error_code unknown;
  return fs::exists(path_, unknown);
}

void OutputFile::remove_abandoned_temporaries() const {
  const std::string prefix = path_.filename().string() + kTemporaryMark;
  std::error_code ignored;  // Leaving one behind only wastes space.
  for (const auto& entry : fs::directory_iterator(directory_of(path_), ignored)) {
    if (entry.path().filename().string().starts_with(prefix)) fs::remove(entry.path(), ignored);
  }
}

void OutputFile::replace(std::span<const char> bytes) const {
  const fs::path temporary =
      fmt::format("{}{}{:08x}", path_.string(), kTemporaryMark, std::random_device()());
  int failure = write_and_sync(temporary, bytes);
  if (failure == 0 && ::rename(temporary.c_str(), path_.c_str()) != 0) failure = errno;
  if (failure != 0) {
    ::unlink(temporary.c_str());
    throw Error(fmt::format("cannot write {}: {}{}", path_.string(), std::strerror(failure),
                            exists() ? "; the last good file is kept" : ""));
  }
  sync_directory(directory_of(path_));
}

}  // namespace dashpot
