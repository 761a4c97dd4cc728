#include "cpu/cores.hpp"

#include "support/support.hpp"

namespace dashpot::test {
namespace {

TEST(CpuQuota, OfAParentGroupCounts) {
  const Scratch root;
  root.write("proc/self/mountinfo",
             "35 24 0:30 / /sys/fs/cgroup rw shared:9 - cgroup2 cgroup2 rw\n");
  root.write("proc/self/cgroup", "0::/user.slice/job/step\n");
  root.write("sys/fs/cgroup/user.slice/job/step/cpu.max", "max 100000\n");
  EXPECT_EQ(cpu::cpu_quota(root / ""), HUGE_VAL);
  root.write("sys/fs/cgroup/user.slice/job/cpu.max", "800000 100000\n");
  root.write("sys/fs/cgroup/user.slice/cpu.max", "250000 100000\n");
  root.write("sys/fs/cgroup/other.slice/cpu.max", "100000 100000\n");
  EXPECT_EQ(cpu::cpu_quota(root / ""), 2.5);
}

TEST(CpuQuota, OfVersion1CountsInAContainerToo) {
  const Scratch root;
  root.write("proc/self/mountinfo",
             "40 30 0:35 /docker/a /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset\n"
             "41 30 0:36 /docker/a /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n");
  root.write("proc/self/cgroup", "5:cpuset:/docker/a\n4:cpu,cpuacct:/docker/a/inner\n");
  const auto set_quota = [&](const std::string& group, const char* quota) {
    root.write("sys/fs/cgroup/cpu,cpuacct" + group + "/cpu.cfs_quota_us", quota);
    root.write("sys/fs/cgroup/cpu,cpuacct" + group + "/cpu.cfs_period_us", "50000\n");
  };
  set_quota("", "200000\n");
  set_quota("/inner", "-1\n");
  EXPECT_EQ(cpu::cpu_quota(root / ""), 4);
  set_quota("/inner", "150000\n");
  EXPECT_EQ(cpu::cpu_quota(root / ""), 3);
}

TEST(UsableMemory, IsWhatTheMachineAndTheJobLeave) {
  const Scratch root;
  root.write("proc/meminfo", "MemTotal: 9000 kB\nMemFree: 10 kB\nMemAvailable: 4000 kB\n");
  root.write("proc/self/status", "Name: job\nRssAnon: 100 kB\n");
  root.write("proc/self/mountinfo",
             "35 24 0:30 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n"
             "36 24 0:31 / /old/memory rw - cgroup cgroup rw,memory\n");
  root.write("proc/self/cgroup", "3:memory:/slurm\n0::/job/step\n");
  root.write("sys/fs/cgroup/job/step/memory.max", "max\n");
  EXPECT_EQ(cpu::usable_memory(root / ""), 4000 * 1024);
  root.write("sys/fs/cgroup/job/memory.max", "2048000\n");
  EXPECT_EQ(cpu::usable_memory(root / ""), 1900 * 1024);
  root.write("old/memory/slurm/memory.limit_in_bytes", "1024000\n");
  EXPECT_EQ(cpu::usable_memory(root / ""), 900 * 1024);
}

}  // namespace
}  // namespace dashpot::test
