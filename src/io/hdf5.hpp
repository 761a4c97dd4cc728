// The little of HDF5 that result files need, with handles that close themselves.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

namespace dashpot::hdf5 {

using Dimensions = std::vector<std::string>;

/// Held while HDF5 is in use, since most builds of it are not thread-safe.
std::mutex& library_mutex();

/// An open object. A failed call throws Error.
class Handle {
 public:
  Handle(std::int64_t id, const std::string& action);
  operator std::int64_t() const { return *id_; }  // NOLINT(google-explicit-constructor)

 private:
  std::shared_ptr<std::int64_t> id_;
};

template <class T>
struct Array {
  std::vector<std::size_t> shape;
  std::vector<T> values;
};

/// T is double, std::int64_t or std::string.
class Group {
 public:
  /// A file is built in memory, so that a full disk is met by our own code and not by HDF5's.
  static Group create_in_memory();
  /// Takes no lock, since files are replaced whole and never changed.
  static Group open(const std::filesystem::path& path);
  [[nodiscard]] std::vector<char> file_image() const;

  [[nodiscard]] Group create_group(const std::string& name) const;
  [[nodiscard]] Group group(const std::string& name) const;
  [[nodiscard]] bool has(const std::string& name) const;
  [[nodiscard]] bool has_attribute(const std::string& name) const;

  template <class T>
  void set(const std::string& attribute, const T& value) const;
  template <class T>
  [[nodiscard]] T get(const std::string& attribute) const;

  /// A dimension scale that counts from 0, as xarray needs for every axis.
  void add_dimension(const std::string& name, std::size_t size) const;
  template <class T>
  void write(const std::string& name, const Dimensions& dimensions,
             const std::vector<T>& values) const;
  template <class T>
  [[nodiscard]] Array<T> read(const std::string& name) const;

 private:
  explicit Group(Handle handle) : handle_(std::move(handle)) {}
  Handle handle_;
};

}  // namespace dashpot::hdf5
