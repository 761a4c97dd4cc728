// Messages between the processes of one run. The command implements this with MPI.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace dashpot {

class Communicator {
 public:
  struct Place {
    int rank = 0;
    int size = 1;
    int local_rank = 0;  ///< Among the processes on this node.
    int local_size = 1;
  };

  struct Message {
    int sender = 0;
    std::vector<std::byte> bytes;
  };

  virtual ~Communicator() = default;
  [[nodiscard]] virtual Place place() const = 0;
  /// Messages to one rank arrive in order. It may wait until the receiver has polled it.
  virtual void send(int rank, const std::vector<std::byte>& bytes) = 0;
  /// Returns at once if no message has arrived.
  virtual std::optional<Message> poll() = 0;
};

}  // namespace dashpot
