#include "io/hdf5.hpp"

#include <hdf5.h>
#include <hdf5_hl.h>

#include <atomic>
#include <numeric>

#include "dashpot/error.hpp"
#include "setup/limits.hpp"

namespace dashpot::hdf5 {
namespace {

constexpr unsigned kCreationOrder = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;

template <class Status>
Status check(Status status, const std::string& action) {
  if (status < 0) throw Error("HDF5 could not " + action);
  return status;
}

void silence_error_stack() { H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr); }

Handle property_list(hid_t kind) { return {H5Pcreate(kind), "make a property list"}; }

Handle ordered_properties(hid_t kind) {
  Handle properties = property_list(kind);
  check(H5Pset_link_creation_order(properties, kCreationOrder), "track creation order");
  check(H5Pset_attr_creation_order(properties, kCreationOrder), "track creation order");
  return properties;
}

template <class T>
Handle type_of() {
  if constexpr (std::is_same_v<T, std::string>) {
    Handle type(H5Tcopy(H5T_C_S1), "make a string type");
    check(H5Tset_size(type, H5T_VARIABLE), "make a string type");
    check(H5Tset_cset(type, H5T_CSET_UTF8), "make a string type");
    return type;
  } else {
    return {H5Tcopy(std::is_same_v<T, double> ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64),
            "make a type"};
  }
}

std::vector<hsize_t> extent_of(const Handle& space) {
  std::vector<hsize_t> extent(check(H5Sget_simple_extent_ndims(space), "read a shape"));
  check(H5Sget_simple_extent_dims(space, extent.data(), nullptr), "read a shape");
  return extent;
}

/// Calls `write` with the values as HDF5 wants them in memory.
template <class T, class Write>
herr_t with_buffer(std::span<const T> values, const Write& write) {
  if constexpr (std::is_same_v<T, std::string>) {
    std::vector<const char*> pointers;
    for (const std::string& value : values) pointers.push_back(value.c_str());
    return write(pointers.data());
  } else {
    return write(values.data());
  }
}

template <class T, class Read>
std::vector<T> read_values(const Handle& space, const std::string& name, const Read& read) {
  const auto count = check(H5Sget_simple_extent_npoints(space), "read the size of " + name);
  if (static_cast<double>(count) * 8 > limits::kSumsBytes) throw Error(name + " is too large");
  std::vector<T> values(count);
  if constexpr (std::is_same_v<T, std::string>) {
    std::vector<char*> pointers(count);
    check(read(pointers.data()), "read " + name);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (pointers[i] != nullptr) values[i] = pointers[i];
      H5free_memory(pointers[i]);
    }
  } else {
    check(read(values.data()), "read " + name);
  }
  return values;
}

template <class T>
Handle write_dataset(const Handle& group, const std::string& name,
                     const std::vector<hsize_t>& extent, const std::vector<T>& values) {
  const int rank = static_cast<int>(extent.size());
  const Handle space(H5Screate_simple(rank, extent.data(), nullptr), "shape " + name);
  if (H5Sget_simple_extent_npoints(space) != std::ssize(values))
    throw Error(name + " has the wrong size");
  const Handle properties = property_list(H5P_DATASET_CREATE);
  // Every number is under a checksum: small arrays in their headers, which have one when they
  // track creation order, and large arrays in chunks of up to a few megabytes.
  constexpr std::size_t kCompactValues = 2048;
  check(H5Pset_attr_creation_order(properties, H5P_CRT_ORDER_TRACKED), "track creation order");
  if (std::is_arithmetic_v<T> && values.size() <= kCompactValues) {
    check(H5Pset_layout(properties, H5D_COMPACT), "lay out " + name);
  } else if (std::is_arithmetic_v<T>) {
    std::vector<hsize_t> chunk = extent;
    constexpr hsize_t kChunkValues = 1 << 18;
    const hsize_t chunks = (values.size() + kChunkValues - 1) / kChunkValues;
    chunk[0] = (extent[0] + chunks - 1) / chunks;
    check(H5Pset_chunk(properties, rank, chunk.data()), "chunk " + name);
    check(H5Pset_fletcher32(properties), "checksum " + name);
  }
  const Handle type = type_of<T>();
  Handle dataset(H5Dcreate2(group, name.c_str(), type, space, H5P_DEFAULT, properties, H5P_DEFAULT),
                 "create " + name);
  check(with_buffer<T>(values,
                       [&](const void* buffer) {
                         return H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer);
                       }),
        "write " + name);
  return dataset;
}

}  // namespace

std::mutex& library_mutex() {
  static std::mutex mutex;
  return mutex;
}

Handle::Handle(std::int64_t id, const std::string& action)
    : id_(new std::int64_t(check(id, action)), [](const std::int64_t* owned) {
        H5Idec_ref(*owned);
        delete owned;
      }) {}

Group Group::create_in_memory() {
  silence_error_stack();
  static std::atomic<int> made;
  const Handle access = property_list(H5P_FILE_ACCESS);
  check(H5Pset_fapl_core(access, 1 << 20, false), "work in memory");
  // HDF5 looks for a file of this name, and nothing can lie under /dev/null.
  const std::string name = "/dev/null/" + std::to_string(++made);
  return Group({H5Fcreate(name.c_str(), H5F_ACC_TRUNC, ordered_properties(H5P_FILE_CREATE), access),
                "create a file in memory"});
}

Group Group::open(const std::filesystem::path& path) {
  silence_error_stack();
  const Handle access = property_list(H5P_FILE_ACCESS);
  check(H5Pset_file_locking(access, false, true), "turn locking off");
  return Group({H5Fopen(path.c_str(), H5F_ACC_RDONLY, access), "open it"});
}

std::vector<char> Group::file_image() const {
  check(H5Fflush(handle_, H5F_SCOPE_GLOBAL), "flush the file");
  std::vector<char> image(check(H5Fget_file_image(handle_, nullptr, 0), "size the file"));
  check(H5Fget_file_image(handle_, image.data(), image.size()), "copy the file");
  return image;
}

Group Group::create_group(const std::string& name) const {
  return Group({H5Gcreate2(handle_, name.c_str(), H5P_DEFAULT, ordered_properties(H5P_GROUP_CREATE),
                           H5P_DEFAULT),
                "create " + name});
}

Group Group::group(const std::string& name) const {
  return Group({H5Gopen2(handle_, name.c_str(), H5P_DEFAULT), "open " + name});
}

bool Group::has(const std::string& name) const {
  return check(H5Lexists(handle_, name.c_str(), H5P_DEFAULT), "look for " + name) > 0;
}

bool Group::has_attribute(const std::string& name) const {
  return check(H5Aexists(handle_, name.c_str()), "look for " + name) > 0;
}

template <class T>
void Group::set(const std::string& attribute, const T& value) const {
  const Handle type = type_of<T>();
  const Handle space(H5Screate(H5S_SCALAR), "shape " + attribute);
  const Handle made(H5Acreate2(handle_, attribute.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT),
                    "create " + attribute);
  check(
      with_buffer<T>({&value, 1}, [&](const void* buffer) { return H5Awrite(made, type, buffer); }),
      "write " + attribute);
}

template <class T>
T Group::get(const std::string& attribute) const {
  const Handle opened(H5Aopen(handle_, attribute.c_str(), H5P_DEFAULT), "open " + attribute);
  return read_values<T>({H5Aget_space(opened), "read " + attribute}, attribute,
                        [&](void* buffer) { return H5Aread(opened, type_of<T>(), buffer); })
      .at(0);
}

void Group::add_dimension(const std::string& name, std::size_t size) const {
  std::vector<std::int64_t> indices(size);
  std::iota(indices.begin(), indices.end(), 0);
  check(H5DSset_scale(write_dataset(handle_, name, {size}, indices), name.c_str()),
        "make " + name + " a scale");
}

template <class T>
void Group::write(const std::string& name, const Dimensions& dimensions,
                  const std::vector<T>& values) const {
  std::vector<Handle> scales;
  std::vector<hsize_t> extent;
  for (const std::string& dimension : dimensions) {
    scales.emplace_back(H5Dopen2(handle_, dimension.c_str(), H5P_DEFAULT), "open " + dimension);
    extent.push_back(extent_of({H5Dget_space(scales.back()), "measure " + dimension}).at(0));
  }
  const Handle dataset = write_dataset(handle_, name, extent, values);
  for (unsigned axis = 0; axis < scales.size(); ++axis) {
    check(H5DSattach_scale(dataset, scales[axis], axis), "label the axes of " + name);
  }
}

template <class T>
Array<T> Group::read(const std::string& name) const {
  const Handle dataset(H5Dopen2(handle_, name.c_str(), H5P_DEFAULT), "open " + name);
  const Handle space(H5Dget_space(dataset), "measure " + name);
  const std::vector<hsize_t> extent = extent_of(space);
  return {{extent.begin(), extent.end()}, read_values<T>(space, name, [&](void* buffer) {
            return H5Dread(dataset, type_of<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer);
          })};
}

template void Group::set(const std::string&, const double&) const;
template void Group::set(const std::string&, const std::int64_t&) const;
template void Group::set(const std::string&, const std::string&) const;
template double Group::get(const std::string&) const;
template std::int64_t Group::get(const std::string&) const;
template std::string Group::get(const std::string&) const;
template void Group::write(const std::string&, const Dimensions&, const std::vector<double>&) const;
template void Group::write(const std::string&, const Dimensions&,
                           const std::vector<std::int64_t>&) const;
template void Group::write(const std::string&, const Dimensions&,
                           const std::vector<std::string>&) const;
template Array<double> Group::read(const std::string&) const;
template Array<std::int64_t> Group::read(const std::string&) const;
template Array<std::string> Group::read(const std::string&) const;

}  // namespace dashpot::hdf5
