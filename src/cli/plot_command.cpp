// Drawing is matplotlib's job, so this hands over to the Python package.
#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstring>

#include "cli/commands.hpp"
#include "dashpot/files.hpp"
#include "io/result_file.hpp"
#include "io/text.hpp"

namespace dashpot::cli {
namespace {

namespace fs = std::filesystem;

/// Takes the package from `home` if that is given, so that no other `dashpot` stands in for it, and
/// takes nothing from the current folder.
constexpr const char* kBootstrap = R"(
import sys
home, result, figure = sys.argv[1:]
sys.path = ([home] if home else []) + [entry for entry in sys.path if entry]
import importlib.util
missing = [name for name in ("h5py", "xarray", "matplotlib") if not importlib.util.find_spec(name)]
if missing:
    sys.exit(f"error: plots need Python packages that are missing; get them with: "
             f"{sys.executable} -m pip install {' '.join(missing)}")
import dashpot
try:
    with open(int(result), "rb") as file:
        dashpot.plot(dashpot._dataset.read(file), figure)
except (ValueError, OSError) as error:
    print(f"error: {error}", file=sys.stderr)
    sys.exit(2)
print(f"the figure is in {figure}", file=sys.stderr)
)";

/// In a build tree, or after cmake --install. A wheel's package is on Python's own path.
std::string find_package(const fs::path& here) {
  for (const char* place : {"python", DASHPOT_PACKAGE_FROM_BINDIR}) {
    if (fs::exists(here / place / "dashpot/__init__.py")) return here / place;
  }
  return "";
}

std::string find_python(const fs::path& here) {
  if (const char* chosen = std::getenv("DASHPOT_PYTHON")) return chosen;
  // The one that tools/setup makes, or that of the environment which pip installed us in.
  for (const char* place : {"venv/bin/python3", "python3"}) {
    if (fs::exists(here / place)) return here / place;
  }
  return "python3";
}

/// Python imports modules before our first line. An empty entry in its path means this folder.
void keep_python_out_of_current_folder() {
  setenv("PYTHONSAFEPATH", "1", 1);
  const char* path = std::getenv("PYTHONPATH");
  if (path == nullptr) return;
  std::vector<std::string> folders = split(path, ':');
  std::erase_if(folders, [](const std::string& folder) { return folder.empty() || folder == "."; });
  setenv("PYTHONPATH", fmt::format("{}", fmt::join(folders, ":")).c_str(), 1);
}

/// A descriptor that outlives exec.
int in_memory_file(const std::vector<char>& bytes) {
  const int descriptor = memfd_create("result", 0);
  std::FILE* file = descriptor < 0 ? nullptr : fdopen(descriptor, "w");
  if (file == nullptr || std::fwrite(bytes.data(), bytes.size(), 1, file) != 1 ||
      std::fflush(file) != 0) {
    throw Error(fmt::format("cannot hand the result to Python: {}", std::strerror(errno)));
  }
  return descriptor;
}

}  // namespace

int plot_command(const std::string& result, const std::string& figure) {
  const int verified = in_memory_file(serialise(load(result)));
  const fs::path here = fs::read_symlink("/proc/self/exe").parent_path();
  const std::string python = find_python(here);
  const std::string output =
      figure.empty() ? fs::path(result).replace_extension(".png").string() : figure;
  std::error_code absent;
  if (fs::equivalent(result, output, absent)) throw InputError(output + " is the result itself");
  keep_python_out_of_current_folder();
  execlp(python.c_str(), python.c_str(), "-B", "-c", kBootstrap, find_package(here).c_str(),
         std::to_string(verified).c_str(), output.c_str(), nullptr);
  throw Error(
      fmt::format("cannot start {}: {}; plots need Python 3 with `pip install h5py xarray "
                  "matplotlib`, and DASHPOT_PYTHON may name it",
                  python, std::strerror(errno)));
}

}  // namespace dashpot::cli
