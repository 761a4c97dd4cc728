#include "driver/messages.hpp"

#include <cstring>

#include "dashpot/error.hpp"

namespace dashpot {
namespace {

/// Calls transfer(pointer, bytes) on each field. A sequence's length comes before its contents.
template <class Transfer>
void for_each_field(Envelope& envelope, const Transfer& transfer) {
  const auto fixed = [&](auto&... fields) { (transfer(&fields, sizeof fields), ...); };
  const auto sequence = [&](auto& values) {
    std::size_t size = values.size();
    fixed(size);
    values.resize(size);
    if (size > 0) transfer(values.data(), size * sizeof values[0]);
  };
  Job& job = envelope.job;
  fixed(envelope.kind, envelope.number, job.case_index, job.method, job.ticket, job.state.target,
        job.state.sums->range, job.state.sums->levels);
  sequence(envelope.text);
  sequence(job.failure);
  sequence(job.state.sums->values);
}

}  // namespace

std::vector<std::byte> pack(Envelope envelope) {
  std::vector<std::byte> bytes;
  for_each_field(envelope, [&](const void* field, std::size_t size) {
    bytes.resize(bytes.size() + size);
    std::memcpy(&bytes[bytes.size() - size], field, size);
  });
  return bytes;
}

Envelope unpack(const std::vector<std::byte>& bytes) {
  Envelope envelope;
  std::size_t offset = 0;
  for_each_field(envelope, [&](void* field, std::size_t size) {
    if (size > bytes.size() - offset) throw Error("a message from another process was cut short");
    std::memcpy(field, &bytes[offset], size);
    offset += size;
  });
  return envelope;
}

}  // namespace dashpot
