#include "cpu/cores.hpp"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>
#include <thread>

namespace dashpot::cpu {
namespace {

namespace fs = std::filesystem;

bool lists_cpu(const std::string& list) {
  return (',' + list + ',').find(",cpu,") != std::string::npos;
}

/// Lines are "ID:controllers:path", and version 2 lists no controllers.
fs::path own_group(const fs::path& root, bool version_2) {
  std::ifstream file(root / "proc/self/cgroup");
  std::string id, controllers, path;
  while (std::getline(file, id, ':') && std::getline(file, controllers, ':') &&
         std::getline(file, path)) {
    if (version_2 ? controllers.empty() : lists_cpu(controllers)) return path;
  }
  return "/";
}

double quota_in(const fs::path& group) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? quota / period : HUGE_VAL;
}

}  // namespace

double cpu_quota(const fs::path& root) {
  double tightest = HUGE_VAL;
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    // "ID parent device group mount-point ... - type source options"
    std::string skipped, mounted_group, mount_point, type, options;
    std::istringstream(line) >> skipped >> skipped >> skipped >> mounted_group >> mount_point;
    std::istringstream(line.substr(line.find(" - ") + 3)) >> type >> skipped >> options;
    if (type != "cgroup2" && !(type == "cgroup" && lists_cpu(options))) continue;

    fs::path group = root / fs::path(mount_point).relative_path();
    tightest = std::min(tightest, quota_in(group));
    for (const fs::path& name :
         own_group(root, type == "cgroup2").lexically_relative(mounted_group)) {
      if (name == "..") break;
      group /= name;
      tightest = std::min(tightest, quota_in(group));
    }
  }
  return tightest;
}

int usable_cores() {
  cpu_set_t mask;
  const double cores = sched_getaffinity(0, sizeof mask, &mask) == 0
                           ? CPU_COUNT(&mask)
                           : static_cast<int>(std::thread::hardware_concurrency());
  return static_cast<int>(std::max(1.0, std::min(cores, std::ceil(cpu_quota()))));
}

}  // namespace dashpot::cpu
