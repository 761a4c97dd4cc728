// The size of an ensemble that a run file leaves open.
#include "driver/ensemble_size.hpp"

#include "support/support.hpp"

namespace dashpot::test {
namespace {

std::uint64_t size_of(const std::string& words) {
  return with_ensemble(settings_of(words)).ensemble.dumbbells;
}

TEST(OpenEnsemble, OnlyCostlyChainsAreFewer) {
  const std::string flow = "steady model.b=100 flow.rate=0.01 ";
  EXPECT_EQ(size_of(flow + "model.epsilon=100"), 100'000);
  EXPECT_EQ(size_of("equilibrium model.b=100 model.beads=3"), 100'000);
  const std::string costly = flow + "model.h_star=0.2 model.beads=";
  EXPECT_LT(size_of(costly + "10"), 100'000);
  EXPECT_LT(size_of(costly + "20"), size_of(costly + "10"));
  EXPECT_EQ(size_of(costly + "128"), 64);
  EXPECT_EQ(size_of(costly + "20 ensemble.chains=1e5"), 100'000);

  Settings changed = settings_of(costly + "20");
  changed.ensemble.dumbbells = 77;
  EXPECT_EQ(with_ensemble(changed).ensemble.dumbbells, 77);
}

TEST(OpenEnsemble, ASavedRunKeepsItsSize) {
  const Scratch scratch;
  RunOptions options = on_cpu();
  options.output = scratch / "out.h5";
  options.max_time = 1e-9;
  const std::string words = "steady model.b=100 flow.rate=0.01 model.h_star=0.2 model.beads=20";
  run(settings_of(words + " ensemble.chains=1e5"), options);
  EXPECT_EQ(run(settings_of(words), options).settings.ensemble.dumbbells, 100'000);
}

}  // namespace
}  // namespace dashpot::test
