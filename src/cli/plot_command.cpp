// Drawing is matplotlib's job, so this hands over to the Python package.
#include <fmt/format.h>
#include <unistd.h>

#include <cstring>

#include "cli/commands.hpp"
#include "dashpot/files.hpp"

namespace dashpot::cli {
namespace {

namespace fs = std::filesystem;

/// Runs the package by its path, so that no other `dashpot` on Python's path is taken for it.
constexpr const char* kBootstrap = R"(
import importlib.util, sys
del sys.path[0]
spec = importlib.util.spec_from_file_location("dashpot", sys.argv[1])
sys.modules["dashpot"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["dashpot"])
from dashpot._plot_command import main
sys.exit(main(*sys.argv[2:]))
)";

fs::path find_package(const fs::path& here) {
  // In a build tree, after cmake --install, and inside a wheel.
  for (const char* place : {"python/dashpot", DASHPOT_PACKAGE_FROM_BINDIR, ".."}) {
    fs::path module = here / place / "__init__.py";
    if (fs::exists(module)) return module;
  }
  throw Error("the plotting scripts are missing from this installation; install dashpot again");
}

std::string find_python(const fs::path& here) {
  if (const char* chosen = std::getenv("DASHPOT_PYTHON")) return chosen;
  const fs::path own = here / "venv/bin/python";  // Made by tools/setup.
  return fs::exists(own) ? own.string() : "python3";
}

}  // namespace

int plot_command(const std::string& result, const std::string& figure) {
  load(result);  // For its account of a missing, damaged or foreign file.
  const fs::path here = fs::read_symlink("/proc/self/exe").parent_path();
  const std::string python = find_python(here);
  const std::string output =
      figure.empty() ? fs::path(result).replace_extension(".png").string() : figure;
  execlp(python.c_str(), python.c_str(), "-B", "-c", kBootstrap, find_package(here).c_str(),
         result.c_str(), output.c_str(), nullptr);
  throw Error(
      fmt::format("cannot start {}: {}; plots need Python 3 with `pip install h5py xarray "
                  "matplotlib`, and DASHPOT_PYTHON may name it",
                  python, std::strerror(errno)));
}

}  // namespace dashpot::cli
