#include "io/hdf5_text.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include "io/hdf5_calls.hpp"

namespace dashpot::hdf5 {
namespace {

constexpr std::string_view kReferenceTag = "dashpot text reference";
constexpr std::size_t kHeaderBytes = 16;  ///< Of a heap, and of each object in it.

std::uint64_t little_endian(std::string_view bytes) {
  std::uint64_t value = 0;
  for (std::size_t i = bytes.size(); i-- > 0;) {
    value = value << 8 | static_cast<unsigned char>(bytes[i]);
  }
  return value;
}

/// A conversion that leaves the stored bytes as they are.
herr_t keep_reference(hid_t from, hid_t to, H5T_cdata_t* state, std::size_t /*count*/,
                      std::size_t /*stride*/, std::size_t /*background_stride*/, void* /*buffer*/,
                      void* /*background*/, hid_t /*properties*/) {
  if (state->command != H5T_CONV_INIT) return 0;
  state->need_bkg = H5T_BKG_NO;
  const std::unique_ptr<char, herr_t (*)(void*)> tag(H5Tget_tag(to), H5free_memory);
  return tag && tag.get() == kReferenceTag && H5Tget_size(from) == sizeof(TextReference) ? 0 : -1;
}

void require_sound(bool condition) {
  if (!condition) throw Error("a heap of text is malformed");
}

}  // namespace

Handle text_reference_type() {
  Handle type(H5Tcreate(H5T_OPAQUE, sizeof(TextReference)), "make a type");
  check(H5Tset_tag(type, kReferenceTag.data()), "tag a type");
  [[maybe_unused]] static const herr_t registered = check(
      H5Tregister(H5T_PERS_SOFT, kReferenceTag.data(),
                  Handle(H5Tvlen_create(H5T_NATIVE_CHAR), "make a type"), type, keep_reference),
      "register a conversion");
  return type;
}

std::string TextHeaps::bytes_at(std::uint64_t address, std::uint64_t count) const {
  struct stat status {};
  check(::fstat(descriptor_, &status), "read text");
  const auto size = static_cast<std::uint64_t>(status.st_size);
  require_sound(address <= size && count <= size - address);
  std::string bytes(count, '\0');
  require_sound(check(::pread(descriptor_, bytes.data(), count, static_cast<off_t>(address)),
                      "read text") == std::ssize(bytes));
  return bytes;
}

TextHeaps::Heap TextHeaps::read_heap(std::uint64_t address) const {
  const std::string header = bytes_at(address, kHeaderBytes);
  require_sound(header.starts_with("GCOL\1"));
  const std::string bytes = bytes_at(address, little_endian(header.substr(8)));
  require_sound(bytes.size() >= kHeaderBytes);
  Heap heap;
  for (auto rest = std::string_view(bytes).substr(kHeaderBytes); rest.size() >= kHeaderBytes;) {
    const std::uint64_t index = little_endian(rest.substr(0, 2));
    const std::uint64_t size = little_endian(rest.substr(8, 8));
    if (index == 0) {  // The free space, which comes last.
      require_sound(size == rest.size());
      break;
    }
    rest.remove_prefix(kHeaderBytes);
    const std::uint64_t padded = (size + 7) / 8 * 8;
    require_sound(size <= padded && padded <= rest.size());
    require_sound(heap.emplace(index, rest.substr(0, size)).second);
    rest.remove_prefix(padded);
  }
  return heap;
}

std::string TextHeaps::text_at(const TextReference& reference) {
  const std::string_view fields(reference.data(), reference.size());
  const std::uint64_t address = little_endian(fields.substr(4, 8));
  if (!heaps_.contains(address)) heaps_[address] = read_heap(address);
  const Heap& heap = heaps_[address];
  const auto found = heap.find(little_endian(fields.substr(12)));
  require_sound(found != heap.end() && found->second.size() == little_endian(fields.substr(0, 4)));
  return found->second;
}

}  // namespace dashpot::hdf5
