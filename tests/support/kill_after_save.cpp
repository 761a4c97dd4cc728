// Preloaded by a test, to stand for a launcher that kills the process just after its first save.
#include <fcntl.h>

#include <csignal>
#include <cstdio>

extern "C" int rename(const char* from, const char* to) noexcept {  // NOLINT: glibc's names differ
  renameat(AT_FDCWD, from, AT_FDCWD, to);
  return std::raise(SIGKILL);
}
