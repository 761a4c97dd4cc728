// A damaged result gives the same numbers, or is refused.
#include <random>

#include "io/result_file.hpp"
#include "support/support.hpp"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

namespace dashpot::test {
namespace {

std::string all_that_is_read(const fs::path& path) {
  const Checkpoint checkpoint = load_checkpoint(path);
  const Result& result = checkpoint.result;
  std::string text = to_run_file(result.settings) + result.settings.source.text + result.backend +
                     csv_of(result, "summary") + csv_of(result, "series");
  for (const CaseResult& one : result.cases) {
    text += ::testing::PrintToString(one.warnings) + ::testing::PrintToString(one.notes);
  }
  for (const CaseState& state : checkpoint.states) {
    text.append(reinterpret_cast<const char*>(state.sums->values.data()),
                8 * state.sums->values.size());
  }
  return text;
}

/// Anywhere in the file, and more densely in the structures that start with these signatures.
std::vector<std::size_t> places_to_damage(const std::string& bytes, std::mt19937& random) {
  std::vector<std::size_t> places;
  const auto add = [&](std::size_t start, std::size_t length, int count) {
    for (int i = 0; i < count; ++i) places.push_back((start + random() % length) % bytes.size());
  };
  add(0, bytes.size(), 150);
  add(0, 64, 20);
  for (const char* signature : {"GCOL", "FAHD", "FADB", "experiment = "}) {
    const std::size_t start = bytes.find(signature);
    EXPECT_NE(start, std::string::npos) << signature;
    add(start, 48, 20);
  }
  add(bytes.find("GCOL"), 4096, 150);
  return places;
}

TEST(DamagedResult, NoFlippedBitChangesWhatIsRead) {
#ifdef __SANITIZE_ADDRESS__
  const __lsan::ScopedDisabler disabler;  // HDF5 leaks a few hundred bytes when it refuses a file.
#endif
  const Scratch scratch;
  RunOptions options = on_cpu();
  options.output = scratch / "good.h5";
  run(settings_of("startup model.b=100 flow.kind=oscillatory flow.amplitude=1 flow.frequency=1 "
                  "time.end=1 time.sample_every=0.004 time.levels=1 ensemble.dumbbells=8"),
      options);
  const std::string good = scratch.read("good.h5");
  const std::string expected = all_that_is_read(*options.output);
  std::mt19937 random(1);
  int refusals = 0;
  for (const std::size_t place : places_to_damage(good, random)) {
    std::string bad = good;
    bad[place] = static_cast<char>(bad[place] ^ 1 << random() % 8);
    try {
      EXPECT_TRUE(all_that_is_read(scratch.write("bad.h5", bad)) == expected) << place;
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), ::testing::ContainsRegex("damaged|not an HDF5 file")) << place;
      ++refusals;
    }
  }
  EXPECT_GT(refusals, 150);
}

TEST(DamagedResult, InFormat1ALabelIsCheckedAndAHeapCannotCrashIt) {
  const Scratch scratch;
  fs::copy(data_file("format_1.h5"), scratch / "good.h5");
  const std::string good = scratch.read("good.h5");
  const auto error_after_flip = [&](std::size_t place, int bit) {
    std::string bad = good;
    bad.at(place) = static_cast<char>(bad[place] ^ 1 << bit);
    return refusal([&] { load(scratch.write("bad.h5", bad)); });
  };
  const std::size_t resolved = good.find(to_run_file(load(scratch / "good.h5").settings));
  EXPECT_THAT(error_after_flip(good.find("\nb = ", resolved) + 6, 0), HasSubstr("two values of b"));
  for (int byte = 0; byte < 8; ++byte) {  // Of the string's size.
    EXPECT_THAT(error_after_flip(resolved - 8 + byte, 4), HasSubstr("damaged"));
  }
}

TEST(DamagedEnsemble, NoFlippedBitChangesHowItGoesOn) {
#ifdef __SANITIZE_ADDRESS__
  const __lsan::ScopedDisabler disabler;
#endif
  const Scratch scratch;
  const auto going_on = [](const fs::path& path) {
    Ensemble cells = Ensemble::load(path, {Backend::kCpu, 1});
    return std::pair(cells.time(), cells.advance(std::vector<Kappa>(2, {0, 1}), 0.01));
  };
  std::mt19937 random(1);
  for (const std::uint64_t molecules : {3, 600}) {  // In the header, and in chunks.
    Ensemble({20, 1, 0.3}, {2, molecules}, {Backend::kCpu}).save(scratch / "good.h5");
    const std::string good = scratch.read("good.h5");
    const auto expected = going_on(scratch / "good.h5");
    int refusals = 0;
    for (int trial = 0; trial < 400; ++trial) {
      std::string bytes = good;
      const std::size_t place = random() % bytes.size();
      bytes[place] = static_cast<char>(bytes[place] ^ 1 << random() % 8);
      try {
        EXPECT_EQ(going_on(scratch.write("bad.h5", bytes)), expected) << place;
      } catch (const InputError&) {
        ++refusals;
      }
    }
    EXPECT_GT(refusals, 40);
  }
}

}  // namespace
}  // namespace dashpot::test
