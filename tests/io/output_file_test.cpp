#include "io/output_file.hpp"

#include "support/support.hpp"

namespace dashpot::test {
namespace {

TEST(OutputFile, HasOneOwnerAndClearsUpAfterAKilledOne) {
  const Scratch scratch;
  scratch.write("out.h5.lock", "");
  scratch.write("out.h5.dashpot-tmp-0badf00d", "half a file");
  {
    const OutputFile owner(scratch / "out.h5");
    EXPECT_THAT(refusal([&] { const OutputFile second(scratch / "out.h5"); }),
                HasSubstr("another run is writing"));
    owner.replace(std::string_view("whole"));
  }
  EXPECT_EQ(scratch.names(), std::vector<std::string>{"out.h5"});
}

TEST(OutputFile, WritesThroughALink) {
  const Scratch scratch;
  fs::create_symlink("real.h5", scratch / "link.h5");
  OutputFile(scratch / "link.h5").replace(std::string_view("whole"));
  EXPECT_EQ(scratch.read("real.h5"), "whole");
}

TEST(OutputFile, KeepsThePermissions) {
  const Scratch scratch;
  for (const auto mode : {fs::perms(0600), fs::perms(0664)}) {
    fs::permissions(scratch.write("out.h5", "old"), mode);
    OutputFile(scratch / "out.h5").replace(std::string_view("new"));
    EXPECT_EQ(fs::status(scratch / "out.h5").permissions(), mode);
  }
}

TEST(OutputFile, LeavesAWriteProtectedFileAndLosesNoWork) {
  const Scratch scratch;
  fs::permissions(scratch.write("out.h5", "old"), fs::perms(0444));
  RunOptions options = on_cpu();
  options.output = scratch / "out.h5";
  options.force = true;
  EXPECT_THAT(refusal([&] { run(settings_of("equilibrium model.b=9"), options); }),
              HasSubstr("write-protected"));
  EXPECT_THAT([&] { OutputFile(scratch / "out.h5").replace(std::string_view("new")); },
              ::testing::ThrowsMessage<Error>(HasSubstr("whose work is in")));
  EXPECT_EQ(scratch.read("out.h5"), "old");
  EXPECT_EQ(scratch.read(scratch.names().at(1)), "new");
}

TEST(OutputFile, TakesAnyNameThatTheFileSystemDoes) {
  for (const std::size_t length : {243, 255}) {
    const Scratch scratch;
    const std::string name(length, 'n');
    {
      const OutputFile file(scratch / name);
      const OutputFile neighbour(scratch / (name.substr(1) + 'm'));
      file.replace(std::string_view("whole"));
    }
    EXPECT_EQ(scratch.names(), std::vector{name});
    EXPECT_THAT(refusal([&] { const OutputFile file(scratch / std::string(256, 'n')); }),
                HasSubstr("too long"));
  }
}

}  // namespace
}  // namespace dashpot::test
