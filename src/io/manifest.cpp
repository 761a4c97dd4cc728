#include "io/manifest.hpp"

#include <fmt/format.h>

#include "input/text.hpp"

namespace dashpot {
namespace {

constexpr std::string_view kNoChecksum = "--------";

hdf5::Manifest contents_of_format_1(const hdf5::Group& root) {
  hdf5::Manifest contents;
  const auto add = [&](const std::string& prefix, std::string_view names) {
    for (const std::string& name : split(names, ' ')) contents[prefix + name];
  };
  add("/@",
      "format format_version program_version experiment backend precision finished seconds "
      "shard_index shard_count run_file overrides resolved_run_file lambda_h n_kt tables");
  add("/",
      "dumbbells estimator step end sample_every average_from average_every twins controls "
      "flow_table checkpoint");
  add("/flow_table/", "row i j time kappa");
  add("/checkpoint/", "case first last target size entry block sums");
  for (const std::string& name : split("/ series histogram spectrum cycle sweep", ' ')) {
    if (name != "/" && !root.has(name)) continue;
    const hdf5::Group table = root.group(name);
    contents[root.path_of(name)];
    contents[table.path_of_attribute("columns")];
    add(table.path_of(""),
        "case level row rows b epsilon h_star tensor flow rate amplitude frequency complete "
        "warnings notes");
    if (!table.has_attribute("columns")) continue;
    for (const std::string& column : split(table.get<std::string>("columns"), ' ')) {
      for (const char* suffix : {"", "_err", "_levels", "_levels_err"}) {
        contents[table.path_of(column + suffix)];
      }
    }
  }
  return contents;
}

}  // namespace

void write_manifest(const hdf5::Group& root) {
  std::string text;
  for (const auto& [path, checksum] : root.manifest()) {
    text += fmt::format(
        "{} {}\n", checksum ? fmt::format("{:08x}", *checksum) : std::string(kNoChecksum), path);
  }
  const hdf5::Group group = root.create_group(kManifestPath);
  group.set("contents", text);
  group.set<std::int64_t>("checksum", hdf5::checksum_of({&text, 1}));
}

hdf5::Manifest read_manifest(const hdf5::Group& root) {
  if (root.get<std::int64_t>("format_version") < 2) return contents_of_format_1(root);
  const hdf5::Group group = root.group(kManifestPath);
  const auto text = group.get<std::string>("contents");
  if (hdf5::checksum_of({&text, 1}) != group.get<std::int64_t>("checksum")) {
    throw Error("the list of its contents fails its checksum");
  }
  hdf5::Manifest contents{{kManifestPath, {}},
                          {group.path_of_attribute("contents"), {}},
                          {group.path_of_attribute("checksum"), {}}};
  for (const std::string& line : split(text, '\n')) {
    auto& checksum = contents[line.substr(kNoChecksum.size() + 1)];
    if (!line.starts_with(kNoChecksum)) checksum = std::stoul(line, nullptr, 16);
  }
  return contents;
}

void verify_texts(const hdf5::Group& root) {
  for (const auto& [path, checksum] : read_manifest(root)) {
    if (!checksum) continue;
    const std::size_t mark = path.find('@');
    const std::vector<std::string> texts =
        mark == std::string::npos
            ? root.read<std::string>(path).values
            : std::vector{root.group(path.substr(0, mark)).get<std::string>(path.substr(mark + 1))};
    if (hdf5::checksum_of(texts) != *checksum) throw Error(path + " fails its checksum");
  }
}

}  // namespace dashpot
