// Drawing is matplotlib's job, so this hands over to the Python package.
#include <fmt/format.h>
#include <unistd.h>

#include <cstring>

#include "cli/commands.hpp"
#include "dashpot/files.hpp"

namespace dashpot::cli {
namespace {

namespace fs = std::filesystem;

/// Takes the package from `home` if that is given, so that no other `dashpot` stands in for it.
constexpr const char* kBootstrap = R"(
import importlib.util, sys
home, result, figure = sys.argv[1:]
sys.path = ([home] if home else []) + [entry for entry in sys.path if entry]
missing = [name for name in ("h5py", "xarray", "matplotlib") if not importlib.util.find_spec(name)]
if missing:
    sys.exit(f"error: plots need Python packages that are missing; get them with: "
             f"{sys.executable} -m pip install {' '.join(missing)}")
import dashpot
try:
    dashpot.plot(result, figure)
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

}  // namespace

int plot_command(const std::string& result, const std::string& figure) {
  load(result);  // For its account of a missing, damaged or foreign file.
  const fs::path here = fs::read_symlink("/proc/self/exe").parent_path();
  const std::string python = find_python(here);
  const std::string output =
      figure.empty() ? fs::path(result).replace_extension(".png").string() : figure;
  std::error_code absent;
  if (fs::equivalent(result, output, absent)) throw InputError(output + " is the result itself");
  execlp(python.c_str(), python.c_str(), "-B", "-c", kBootstrap, find_package(here).c_str(),
         result.c_str(), output.c_str(), nullptr);
  throw Error(
      fmt::format("cannot start {}: {}; plots need Python 3 with `pip install h5py xarray "
                  "matplotlib`, and DASHPOT_PYTHON may name it",
                  python, std::strerror(errno)));
}

}  // namespace dashpot::cli
