// Instructions that move bits without computing on them.
#include <cstring>
#include <utility>

#include "ptx_interpreter/fault.hpp"
#include "ptx_interpreter/statement.hpp"

namespace ptx {
namespace {

/// Shared addresses are 32-bit offsets. Those of the other spaces are generic already.
Address take_space(Statement& statement) {
  for (const Token space : {"global", "local", "param", "const"}) statement.take(space);
  return statement.take("shared") ? base_of(kShared) : 0;
}

/// Counts the lines of global memory that one instruction touches. Lanes that share one are taken
/// to be neighbours.
class LineCounter {
 public:
  explicit LineCounter(std::uint64_t& count) : count_(count) {}

  void touch(Address address) {
    constexpr Address kLineBytes = 128;
    if (allocation_of(address) < kFirstAllocation || address / kLineBytes == last_) return;
    last_ = address / kLineBytes;
    ++count_;
  }

 private:
  std::uint64_t& count_;
  Address last_ = 0;
};

Operation load_or_store(Statement& statement) {
  const bool loads = statement.opcode == "ld";
  const Address space = take_space(statement);
  for (const Token hint : {"nc", "volatile", "v2", "v4", "ca", "cg", "cs"}) statement.take(hint);
  const std::vector<int> address_terms = statement.operands.at(loads ? 1 : 0);
  const std::vector<int> values = statement.operands.at(loads ? 0 : 1);
  return for_any_type(statement.type(), [&]<class T>(T) -> Operation {
    return [=](Warp& warp, LaneMask lanes) {
      LineCounter lines(warp.surroundings->issued.lines);
      for_each_lane(lanes, [&](int lane) {
        Address address = 0;
        for (const int term : address_terms) address += warp.registers[term][lane];
        if (space != 0) address = space + static_cast<std::uint32_t>(address);
        std::byte* bytes = warp.access(lane, address, sizeof(T) * values.size());
        lines.touch(address);
        for (const int index : values) {
          T value = from_bits<T>(warp.registers[index][lane]);
          if (loads) {
            std::memcpy(&value, bytes, sizeof value);
            warp.registers[index][lane] = to_bits(value);
          } else {
            std::memcpy(bytes, &value, sizeof value);
          }
          bytes += sizeof value;
        }
      });
    };
  });
}

/// Warps run one at a time, so nothing more makes it atomic.
Operation atomic_maximum(Statement& statement) {
  if (!statement.take("global") || !statement.take("max") || statement.type() != "u64") return {};
  return [before = statement[0], terms = statement.operands.at(1), value = statement[2]](
             Warp& warp, LaneMask lanes) {
    for_each_lane(lanes, [&](int lane) {
      Address address = 0;
      for (const int term : terms) address += warp.registers[term][lane];
      auto& word = *reinterpret_cast<std::uint64_t*>(warp.access(lane, address, 8));
      warp.registers[before][lane] =
          std::exchange(word, std::max(word, warp.registers[value][lane]));
    });
  };
}

/// mov.b64 whole, {low, high} and its inverse.
Operation pack_or_unpack(const Statement& statement) {
  const bool packs = statement.operands[1].size() > 1;
  const std::vector<int> parts = statement.operands[packs ? 1 : 0];
  const int whole = statement[packs ? 0 : 1];
  const std::size_t width = 8 * size_of_type(statement.type()) / parts.size();
  const std::uint64_t mask = (std::uint64_t{1} << width) - 1;
  return [=](Warp& warp, LaneMask lanes) {
    for_each_lane(lanes, [&](int lane) {
      std::uint64_t bits = packs ? 0 : warp.registers[whole][lane];
      for (std::size_t i = 0; i < parts.size(); ++i) {
        std::uint64_t& part = warp.registers[parts[i]][lane];
        if (packs) bits |= (part & mask) << i * width;
        if (!packs) part = bits >> i * width & mask;
      }
      if (packs) warp.registers[whole][lane] = bits;
    });
  };
}

}  // namespace

std::byte* Warp::access(int lane, Address address, std::size_t size) {
  if (address % size != 0) throw Fault("misaligned access");
  const auto within = [&](std::byte* start, std::size_t length) {
    return offset_of(address) + size <= length ? start + offset_of(address) : nullptr;
  };
  std::byte* bytes = nullptr;
  if (allocation_of(address) == kShared) {
    bytes = within(surroundings->shared.data(), surroundings->shared.size());
  } else if (allocation_of(address) == kParameters) {
    bytes = within(surroundings->parameters.data(), surroundings->parameters.size());
  } else if (allocation_of(address) == kLocal) {
    bytes = within(local.data() + lane * local.size() / kLanes, local.size() / kLanes);
  } else {
    bytes = surroundings->memory.find(address, size, surroundings->device);
  }
  if (bytes == nullptr) throw Fault("access out of bounds");
  return bytes;
}

Operation data_operation(Statement& statement) {
  using Bits = std::uint64_t;
  const Token opcode = statement.opcode;
  if (opcode == "ld" || opcode == "st") return load_or_store(statement);
  if (opcode == "atom") return atomic_maximum(statement);
  if (opcode == "mov") {
    if (statement.operands.at(0).size() + statement.operands.at(1).size() > 2)
      return pack_or_unpack(statement);
    return lanewise<Bits>([](Bits x) { return x; }, statement[0], statement[1]);
  }
  if (opcode == "cvta") {
    const Address space = take_space(statement);
    const Address shift = statement.take("to") ? -space : space;
    return lanewise<Bits>([=](Bits x) { return x + shift; }, statement[0], statement[1]);
  }
  if (opcode == "selp") {
    return lanewise<Bits, Bits, Bits>(
        [](Bits x, Bits y, Bits test) { return (test & 1) != 0 ? x : y; }, statement[0],
        statement[1], statement[2], statement[3]);
  }
  return {};
}

Operation shuffle_operation(Statement& statement) {
  const bool up = statement.take("up");
  const bool down = statement.take("down");
  if (!statement.take("sync") || !(up || down || statement.take("idx"))) return {};
  const int target = statement[0];
  const int in_range = statement.operands[0].size() > 1 ? statement.operands[0][1] : kSink;
  return [=, source = statement[1], distance = statement[2], clamp = statement[3]](Warp& warp,
                                                                                   LaneMask lanes) {
    const Register before = warp.registers[source];
    for_each_lane(lanes, [&](int lane) {
      const auto bits = [&](int index, int shift = 0) {
        return static_cast<int>(warp.registers[index][lane] >> shift & 31);
      };
      const int segment = bits(clamp, 8);
      const int limit = (lane & segment) | (bits(clamp) & ~segment);
      int from = (lane & segment) | (bits(distance) & ~segment);
      if (up || down) from = lane + (up ? -1 : 1) * bits(distance);
      const bool valid = up ? from >= limit : from <= limit;
      const bool absent = valid && (lanes >> from & 1) == 0;  // Undefined on a GPU, so poison it.
      warp.registers[target][lane] = absent ? ~std::uint64_t{0} : before[valid ? from : lane];
      warp.registers[in_range][lane] = valid ? 1 : 0;
    });
  };
}

Operation ballot_operation(Statement& statement) {
  if (!statement.take("sync") || !statement.take("ballot")) return {};
  return [target = statement[0], vote = statement[1]](Warp& warp, LaneMask lanes) {
    LaneMask votes = 0;
    for_each_lane(lanes,
                  [&](int lane) { votes |= LaneMask(warp.registers[vote][lane] & 1) << lane; });
    for_each_lane(lanes, [&](int lane) { warp.registers[target][lane] = votes; });
  };
}

}  // namespace ptx
