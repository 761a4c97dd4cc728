// What the processes of one run say to each other. They are copies of one program on machines of
// one kind, so values travel as their bytes.
#pragma once

#include "dashpot/communicator.hpp"
#include "driver/batch_queue.hpp"

namespace dashpot {

struct Envelope {
  enum class Kind {
    kHello,    ///< To rank 0: `number` workers are ready, for the settings in `text`.
    kAssign,   ///< From rank 0: do `job`.
    kDone,     ///< To rank 0: `job`, with its sums.
    kStop,     ///< To rank 0: this process was told to stop.
    kFailure,  ///< To rank 0: the error in `text`.
    kFinish,   ///< From rank 0.
    kGoodbye,  ///< To rank 0: the last message.
  };

  Kind kind = Kind::kGoodbye;
  std::size_t number = 0;
  std::string text{};
  Job job{};
};

std::vector<std::byte> pack(Envelope envelope);
Envelope unpack(const std::vector<std::byte>& bytes);

}  // namespace dashpot
