// The command, as a real process.
#include <sys/wait.h>

#include <sstream>

#include "support/support.hpp"

namespace dashpot::test {
namespace {

using ::testing::StartsWith;

class Command : public ::testing::Test {
 protected:
  void SetUp() override {
    scratch_.write("my run.toml",
                   "experiment = 'startup'\n[model]\nb = 50\nepsilon = 1\n[flow]\nrate = 2\n"
                   "[ensemble]\ndumbbells = 500\n[time]\nend = 1\nsample_every = 0.1\n");
  }

  /// Returns the exit status, and keeps what was printed.
  int dashpot(const std::string& arguments, const std::string& prefix = "") {
    const Scratch logs;
    const std::string line = "cd '" + (scratch_ / "").string() + "' && " + prefix +
                             " '" DASHPOT_COMMAND "' >'" + (logs / "out").string() + "' 2>'" +
                             (logs / "err").string() + "' " + arguments;
    const int status = std::system(line.c_str());
    out_ = logs.read("out");
    err_ = logs.read("err");
    return WEXITSTATUS(status);
  }

  Scratch scratch_;
  std::string out_;
  std::string err_;
};

TEST_F(Command, SaysOnlyWhatBearsOnTheRun) {
  EXPECT_EQ(dashpot("run 'my run.toml' --set 'model.b=[1,50]' --set model.epsilon=0"), 0);
  EXPECT_THAT(out_, Not(HasSubstr("eta_jump")));
  EXPECT_THAT(err_, HasSubstr("error bars vary widely (b = 1)\n"));
  EXPECT_EQ(dashpot("run 'my run.toml' --force --set experiment=steady --set 'flow.rate=[1,2]'"),
            0);
  EXPECT_THAT(out_, AllOf(HasSubstr("eta_exponent"), Not(HasSubstr("eta0"))));
}

TEST_F(Command, HasHelpVersionAndInfo) {
  EXPECT_EQ(dashpot("--help"), 0);
  EXPECT_THAT(out_, AllOf(HasSubstr("export"), HasSubstr("Exit status")));
  EXPECT_EQ(dashpot("--version"), 0);
  EXPECT_EQ(out_, "dashpot " + version() + "\n");
  EXPECT_EQ(dashpot("info", "DASHPOT_SIMD=portable"), 0);
  EXPECT_THAT(out_, AllOf(HasSubstr("SIMD:     portable"), HasSubstr("GPUs:")));
  EXPECT_EQ(dashpot(""), 2);
}

TEST_F(Command, RunsPrintsAndExports) {
  ASSERT_EQ(dashpot("run 'my run.toml' --set model.h_star=0.3"), 0) << err_;
  EXPECT_THAT(out_, AllOf(HasSubstr("psi1"), HasSubstr("+-")));
  EXPECT_THAT(err_, AllOf(HasSubstr("back end: "), HasSubstr("since"), HasSubstr("progress: 100%"),
                          Not(HasSubstr("\r"))));
  ASSERT_EQ(dashpot("export 'my run.h5' --table series"), 0);
  EXPECT_THAT(out_, StartsWith("b,epsilon,h_star,tensor,flow,rate,time,eta,eta_err,"));
  EXPECT_THAT(out_, HasSubstr("\n50,1,0.3,rpy,shear,2,0.3,"));
  EXPECT_EQ(std::ranges::count(out_, '\n'), 12);
  EXPECT_EQ(dashpot("export 'my run.h5' --table spectrum"), 2);
  EXPECT_THAT(err_, HasSubstr("it has levels, series, summary"));
  EXPECT_EQ(dashpot("export 'my run.h5' >/dev/full"), 1);
}

TEST_F(Command, ExportsChosenColumnsOfChosenCases) {
  ASSERT_EQ(dashpot("run 'my run.toml' -o out.h5 --set flow.rate=[1,2,3]"), 0);
  ASSERT_EQ(dashpot("export out.h5 --columns 'rate,psi2*,ETA' --select rate=3,1"), 0);
  EXPECT_THAT(out_, ::testing::MatchesRegex(
                        "rate,psi2,psi2_err,psi2_step_error,eta\n1,[^\n]*\n3,[^\n]*\n"));
  for (const auto& [options, message] : {std::pair{"--columns pis1", "did you mean \"psi1\""},
                                         {"--select rate=4", "the values are 1, 2, 3"},
                                         {"--select rte=1", "did you mean \"rate\""},
                                         {"--format xyz", "output.trajectories"}}) {
    EXPECT_EQ(dashpot(std::string("export out.h5 ") + options), 2);
    EXPECT_THAT(err_, HasSubstr(message));
    EXPECT_EQ(out_, "");
  }
}

TEST_F(Command, TablesFitTheWidthAndKeepEachValueWithItsError) {
  for (const auto& [prefix, width] : {std::pair{"COLUMNS=", 80U}, {"COLUMNS=50", 50U}}) {
    ASSERT_EQ(dashpot("run 'my run.toml' --force --set flow.rate=[1,2] --set units.lambda_H=0.1 "
                      "--set units.n_kT=3",
                      prefix),
              0);
    std::istringstream lines(out_);
    for (std::string line; std::getline(lines, line);) {
      EXPECT_LE(line.size(), width) << line;
      EXPECT_THAT(line, Not(::testing::ContainsRegex("^ *\\+-|\\+- *$")));
    }
    EXPECT_THAT(out_, AllOf(HasSubstr("eta_Pa_s"), HasSubstr("psi2"), HasSubstr("weissenberg")));
  }
}

TEST_F(Command, UsualMistakesGetARemedy) {
  ASSERT_EQ(dashpot("run 'my run.toml' -o out.h5"), 0);
  scratch_.write("point.toml", "[flow]\nrate = [.1, 1]\n");
  scratch_.write("bare.toml", "[flow]\nkind = shear\n");
  for (const auto& [arguments, remedy] :
       {std::pair{"run point.toml", "as in 0.1"},
        {"run bare.toml", "kind = \"shear\""},
        {"run 'my run.toml' --set flow.rate=1,2,3", "[1,2,3]"},
        {"run out.h5", "is a result, not a run file"},
        {"exprot out.h5", "did you mean \"export\""},
        {"bare.toml", "dashpot run bare.toml"},
        {"run bare.toml --thread 2", "did you mean \"--threads\""},
        {"fit bare.toml data.csv --fre b", "did you mean \"--free\""},
        {"init unaxial", "did you mean \"uniaxial\""},
        {"init steady step", "dashpot init step"}}) {
    EXPECT_EQ(dashpot(arguments), 2) << arguments;
    EXPECT_THAT(err_, HasSubstr(remedy));
  }
}

TEST_F(Command, InitKnowsEachFlowAndChains) {
  scratch_.write("flow.csv", "time,rate\n0,1\n1,2\n");
  for (const std::string flow :
       {"shear", "uniaxial", "planar", "constant", "oscillatory", "table", "step"}) {
    for (const std::string more : {"", " chain", " startup", " polymer"}) {
      ASSERT_EQ(dashpot(std::string("init ").append(flow).append(more)), 0) << err_;
      const Case first = plan(read_run_file(scratch_.write("new.toml", out_))).front().which;
      EXPECT_EQ(name_of(first.flow.kind), flow);
      EXPECT_EQ(first.model.beads > 2, more == " chain");
    }
  }
}

TEST_F(Command, InitPutsAPolymerInEachExperiment) {
  for (const std::string name :
       {"startup", "steady", "relaxation", "equilibrium", "thinning", "creep"}) {
    ASSERT_EQ(dashpot("init " + name + " polymer"), 0) << err_;
    const Settings settings = read_run_file(scratch_.write("new.toml", out_));
    EXPECT_EQ(name_of(settings.experiment), name);
    EXPECT_EQ(settings.polymer.name, "polystyrene");
    EXPECT_THAT(plan(settings).front().warnings, ::testing::IsEmpty());
  }
}

TEST_F(Command, AQuietSweepPrintsARowForEachCase) {
  ASSERT_EQ(dashpot("run 'my run.toml' --quiet --backend cpu --set flow.rate=[1,2,3]"), 0) << err_;
  EXPECT_THAT(out_, HasSubstr("eta"));
  EXPECT_LT(std::ranges::count(out_, '\n'), 14) << out_;
}

TEST_F(Command, QuietSaysNothingButTheResult) {
  EXPECT_EQ(dashpot("run 'my run.toml' --quiet --backend cpu"), 0);
  EXPECT_EQ(err_, "");
  EXPECT_THAT(out_, HasSubstr("eta"));
}

TEST_F(Command, DryRunShowsTheSettingsAndCostAndWritesNothing) {
  EXPECT_EQ(dashpot("run 'my run.toml' --dry-run"), 0);
  EXPECT_THAT(
      out_, AllOf(HasSubstr("seed = 1"), HasSubstr("0.025"), HasSubstr("3.5e+04 dumbbell-steps")));
  EXPECT_EQ(scratch_.names().size(), 1);
}

TEST_F(Command, BadInputGetsStatus2BeforeAnyWork) {
  const std::vector<std::pair<const char*, const char*>> mistakes{
      {"--set model.epsilom=1", "did you mean \"epsilon\""},
      {"--set time.levels=4", "time.levels"},
      {"-o absent/out.h5", "cannot write absent/out.h5"},
      {"-o .", "not a regular file"},
      {"-o /dev/null --force", "not a regular file"},
      {"-o 'my run.toml' --force", "is an input of this run"},
      {"--backend gpu", "--backend"},
      {"--precision half", "--precision"},
      {"--threads 0", "--threads"},
      {"--max-time soon", "--max-time"},
      {"--checkpoint-every 0", "--checkpoint-every"},
      {"--shard 3/2", "--shard"},
      {"--devices 0,x", "--devices"},
      {"--devices 0 --backend cpu", "--devices"},
      {"--colour", "--colour"}};
  for (const auto& [arguments, message] : mistakes) {
    EXPECT_EQ(dashpot(std::string("run 'my run.toml' --set ensemble.dumbbells=1e12 ") + arguments),
              2)
        << arguments;
    EXPECT_THAT(err_, HasSubstr(message));
    EXPECT_EQ(out_, "");
    EXPECT_EQ(scratch_.names().size(), 1);
  }
  EXPECT_EQ(dashpot("run absent.toml"), 2);
  EXPECT_EQ(dashpot("run ."), 2);
}

TEST_F(Command, NeverOverwritesWithoutForce) {
  scratch_.write("out.h5", "someone's data");
  EXPECT_EQ(dashpot("run 'my run.toml' -o out.h5"), 2);
  EXPECT_THAT(err_, HasSubstr("--force"));
  EXPECT_EQ(scratch_.read("out.h5"), "someone's data");
  EXPECT_EQ(dashpot("run 'my run.toml' -o out.h5 --force"), 0);
}

TEST_F(Command, CudaWithoutAGpuIsAClearError) {
  EXPECT_EQ(dashpot("run 'my run.toml' --backend cuda", "CUDA_VISIBLE_DEVICES=-1"), 1);
  EXPECT_THAT(err_, HasSubstr("no usable GPU"));
  EXPECT_EQ(scratch_.names().size(), 1);
}

TEST_F(Command, AFailedWriteKeepsTheLastGoodFile) {
  ASSERT_EQ(dashpot("run 'my run.toml' -o out.h5"), 0);
  const std::string before = scratch_.read("out.h5");
  EXPECT_EQ(dashpot("run 'my run.toml' -o out.h5 --set ensemble.dumbbells=900", "ulimit -f 100;"),
            1);
  EXPECT_THAT(err_, HasSubstr("the last good file is kept"));
  EXPECT_TRUE(scratch_.read("out.h5") == before);
  EXPECT_EQ(scratch_.names().size(), 2);
}

TEST_F(Command, TheoryPrintsOneRow) {
  EXPECT_EQ(dashpot("theory --b 100 --epsilon 1 --h-star 0.3 --tensor ROB"), 0);
  EXPECT_THAT(out_, AllOf(HasSubstr("eta_jump,eta_elastic,eta0,psi1_0"), HasSubstr(",1.3781")));
  EXPECT_EQ(std::ranges::count(out_, '\n'), 2);
  EXPECT_EQ(dashpot("theory --b inf --table modulus --at 1,2"), 0);
  EXPECT_THAT(out_, HasSubstr(",2,0.13533"));
  EXPECT_EQ(dashpot("theory --b 0"), 2);
}

TEST_F(Command, ShardsMayCountFromOne) {
  ASSERT_EQ(dashpot("run 'my run.toml' --shard 1/2"), 0);
  ASSERT_EQ(dashpot("run 'my run.toml' --shard 2/2"), 0);
  EXPECT_EQ(dashpot("merge *.shard-*.h5 -o all.h5"), 0) << err_;
  EXPECT_EQ(load(scratch_ / "all.h5").cases[0].dumbbells, 500);
}

TEST_F(Command, BenchReportsEachPrecisionAndModel) {
  EXPECT_EQ(dashpot("bench --backend cpu --seconds 0.001 --steps 8"), 0);
  EXPECT_THAT(out_, ::testing::ContainsRegex("cpu +double +FENE . IV . ROB +1 +[0-9]"));
}

}  // namespace
}  // namespace dashpot::test
