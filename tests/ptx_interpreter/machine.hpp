// The pretended computer behind the stand-in runtime, which tests can set up and inspect.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace ptx {

struct Configuration {
  /// "no-driver", "old-driver", "no-device", "no-code", "launch" or "crash"; empty for none.
  std::string fault{};
  int faulty_device = -1;  ///< The one that "no-code", "launch" and "crash" strike; -1 for all.
  int launches_before_fault = 0;
  int devices = 1;
  int multiprocessors = 2;
  std::size_t memory = std::size_t{4} << 30;  ///< Of each device.
  bool reverse = false;
  bool skip_kernels = false;  ///< Launches do nothing, to measure large runs' memory and traffic.
};

struct Statistics {
  std::vector<int> launches;     ///< On each device.
  std::size_t largest_grid = 0;  ///< In threads.
  std::size_t peak_memory = 0;
  std::size_t bytes_to_host = 0;
  std::size_t instructions = 0;  ///< Of PTX, as issued by whole warps.
};

/// Also clears the statistics. Until it is called, the configuration is that of the environment
/// variable PTX_INTERPRETER, such as "devices=2,reverse=1,fault=launch,after=10".
void configure(const Configuration& configuration);
Statistics statistics();

Configuration parse_configuration(const std::string& text);

}  // namespace ptx
