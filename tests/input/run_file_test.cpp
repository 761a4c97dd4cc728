#include <rapidcheck.h>

#include "input/cases.hpp"
#include "input/key.hpp"
#include "input/run_file.hpp"
#include "support/support.hpp"

namespace dashpot::test {
namespace {

const std::string kClean =
    "experiment = \"steady\"\n[model]\nb = inf\ntensor = \"rob\"\n[flow]\nrate = [0.5, "
    "2]\n[ensemble]\ndumbbells = 1000000\n";

std::string as_read(const std::string& text, const std::vector<std::string>& overrides = {}) {
  return to_run_file(parse_run_file(text, "run.toml", overrides));
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = text.find(from); at != std::string::npos;
       at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

std::string utf16(const std::string& ascii, bool big_endian) {
  std::string wide;
  for (const char letter : ascii)
    wide += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return wide;
}

TEST(RunFile, ReadsTheSameHoweverItWasSaved) {
  for (const std::string& variant :
       {"\xEF\xBB\xBF" + kClean, "\xFF\xFE" + utf16(kClean, false),
        "\xFE\xFF" + utf16(kClean, true),
        "# Stra\xDF"
        "e, 25\xB0"
        "C\n" +
            kClean,
        replaced(kClean, "\n", "\r\n"), replaced(kClean, "\n", "\r"),
        replaced(kClean, "\n", "  \n\n\t"), replaced(kClean, " = ", "\u00A0=\u00A0"),
        replaced(kClean, "[model]\nb", "[ Model ]\nB"), replaced(kClean, "\"rob\"", "' ROB '"),
        replaced(kClean, "inf", "Inf"), replaced(kClean, "inf", "\"inf\""),
        replaced(kClean, "1000000", "1e6"), replaced(kClean, "1000000", "1_000_000")}) {
    EXPECT_EQ(as_read(variant), as_read(kClean)) << variant;
  }
}

TEST(RunFile, NamesTheFileLineAndKeyOfEachMistake) {
  const std::vector<std::array<std::string, 3>> mistakes{
      {"b = inf", "b = inf\nepsilom = 1",
       "run.toml:4: unknown key \"model.epsilom\"; did you mean \"epsilon\"?"},
      {"b = inf", "b = inf\nrate = 1",
       "run.toml:4: unknown key \"model.rate\"; did you mean \"flow.rate\"?"},
      {"[flow]", "[flows]", "run.toml:5: unknown section \"flows\"; did you mean \"flow\"?"},
      {"inf", "\"ten\"", "run.toml:3: model.b: expected a number, but found the string \"ten\""},
      {"inf", "-3", "run.toml:3: model.b: must be between"},
      {"inf", "nan", "run.toml:3: model.b: must be between"},
      {"inf", "true", "run.toml:3: model.b: expected a number, but found a boolean"},
      {"inf", "[]", "run.toml:3: model.b: the list is empty"},
      {"inf", "1,5", "write decimals with a point"},
      {"b = inf", "b = 1\nB = 2", "is also set at run.toml:"},
      {"b = inf\n", "", "run.toml:2: model.b: needs a value"},
      {"rob", "rop", "run.toml:4: model.tensor: \"rop\" is not known; did you mean"},
      {"0.5", "0", "run.toml:6: flow.rate: a viscosity needs a rate other than 0"},
      {"0.5", "2.0", "run.toml:6: flow.rate: lists a value twice"},
      {"0.5", "inf", "run.toml:6: flow.rate: must be between"},
      {"rate = [0.5, 2]", "kappa = [[1,0,0],[0,0,0],[0,0,0]]",
       "run.toml:6: flow.kappa: must be traceless"},
      {"rate = [0.5, 2]", "kappa = [[1,0],[0,-1]]", "three rows of three"},
      {"rate = [0.5, 2]", "amplitude = 1", "flow.amplitude: is only for kind = \"oscillatory\""},
      {"rate = [0.5, 2]", "rate = 1\nstop_at = 1",
       "run.toml:7: flow.stop_at: such a flow has no steady state"},
      {"rate = [0.5, 2]", "file = \"absent.csv\"",
       "run.toml:6: flow.file: absent.csv: cannot be read"},
      {"1000000", "1", "run.toml:8: ensemble.dumbbells: an error bar needs at least 2"},
      {"1000000", "10.5", "run.toml:8: ensemble.dumbbells: expected a whole number"},
      {"1000000", "1e15", "the limit is 1e+13"},
      {"steady", "equilibrium",
       "run.toml:6: flow.rate: the experiment \"equilibrium\" has no flow"},
      {"experiment", "My first run\nexperiment", "a title or a remark must start with #"},
      {"\"rob\"", "\u201Crob\u201D", "run.toml:4:"},
      {"inf", "2x\"\u00F8", "run.toml:3: cannot read"},
      {"inf", std::string(5000, '['), "run.toml:3: nested more deeply than the limit"},
      {"b =", "b" + replaced(std::string(5000, '.'), ".", ".b") + " =",
       "nested more deeply than the limit"},
      {"inf", "1\n#" + std::string(1 << 20, 'x'), "larger than the limit"},
      {"inf", std::string(1, '\0'), "is not a text file"}};
  for (const auto& mistake : mistakes) {
    EXPECT_THAT(refusal([&] { as_read(replaced(kClean, mistake[0], mistake[1])); }),
                HasSubstr(mistake[2]));
  }
}

TEST(RunFile, RefusesAHugeSweepBeforeMakingIt) {
  std::string list = "[1";
  for (int i = 2; i < 3000; ++i) list += ',' + std::to_string(i);
  EXPECT_THAT(refusal([&] {
                as_read(kClean, {"model.b=" + list + ']', "model.epsilon=" + list + ']',
                                 "flow.rate=" + list + ']'});
              }),
              HasSubstr("the limit is 10000"));
}

TEST(RunFile, SweepsEveryCombinationWithTheRateFastest) {
  const std::vector<Case> cases = cases_of(
      parse_run_file(kClean, "", {"model.epsilon=[0,1,10]", "model.tensor=[\"rpy\",\"rob\"]"}));
  ASSERT_EQ(cases.size(), 12);
  EXPECT_EQ(cases[7].model, (Model{kHookean, 1, 0, Tensor::kRob}));
  EXPECT_EQ(cases[7].flow.rate, 2);
}

TEST(RunFile, EveryExampleCanBePlannedAndWrittenBack) {
  for (const Experiment experiment : {Experiment::kStartup, Experiment::kSteady,
                                      Experiment::kRelaxation, Experiment::kEquilibrium}) {
    const Settings settings = parse_run_file(example_run_file(experiment));
    EXPECT_EQ(settings.experiment, experiment);
    EXPECT_THAT(plan(settings), Not(IsEmpty()));
    EXPECT_EQ(as_read(to_run_file(settings)), to_run_file(settings));
  }
}

TEST(RunFile, AnyFileNameStaysText) {
  Settings settings = parse_run_file("experiment='startup'\nmodel.b=1\nflow.rate=1");
  settings.flow.kind = FlowKind::kTable;
  settings.flow.table = std::make_shared<FlowTable>(FlowTable{{0, 1}, {{}, {}}});
  settings.flow.file = "a\"\n[model]\nb = 2 # \\ Inf @byte@41 é\x7F.csv";
  EXPECT_EQ(parse_stored_run_file(to_run_file(settings), tables_of(settings.flow)).flow.file,
            settings.flow.file);
}

TEST(Override, SetsOneKeyAndNoOther) {
  EXPECT_EQ(parse_run_file(kClean, "", {" Model.B = 50 ", "model.tensor=RPY"}).model.b,
            std::vector{50.0});
  for (const char* bad : {"model.b", "=1", "model.b=", "model.b=1\nmodel.epsilon=2", "model.b=1#2",
                          "model.b=1,2", "model.c=1", "model.b=[1"}) {
    EXPECT_THAT(refusal([&] { as_read(kClean, {bad}); }), HasSubstr("--set")) << bad;
  }
}

TEST(Override, KeepsEveryDigitAndRefusesTheRestCleanly) {
  EXPECT_TRUE(rc::check([](std::uint32_t bits) {
    const double epsilon = bits / 1234567.0;
    std::ostringstream text;
    text << "model.epsilon=" << std::setprecision(17) << epsilon;
    RC_ASSERT(parse_run_file(kClean, "", {text.str()}).model.epsilon == std::vector{epsilon});
  }));
  EXPECT_TRUE(rc::check([] {
    const auto key =
        *rc::gen::element<std::string>("model.b=", "flow.rate=", "time.end=", "flow.kind=", "");
    const auto value = *rc::gen::container<std::string>(
        rc::gen::elementOf(std::string("0159.e-[],'\"{}= #\\inf\xFF")));
    try {
      const std::string accepted = as_read(kClean, {key + value});
      RC_ASSERT(as_read(accepted) == accepted);
    } catch (const InputError& error) {
      RC_ASSERT(std::string(error.what()).starts_with("--set"));
    }
  }));
}

TEST(Keys, EachIsWrittenReadBackAndHeldToItsLimits) {
  for (const Key& key : keys()) {
    SCOPED_TRACE(key.name);
    // A saved run compares the tracks themselves. It compares the values of a key that has its own
    // list of labels only when they are a list, since a case does not hold a lone one.
    EXPECT_EQ(key.is_swept() && !key.labels, key.change == Change::kValues);
    if (std::isinf(key.limits.high) || key.field.type_in_words().starts_with("t")) continue;
    Settings settings;
    for (const double allowed : {key.limits.low, key.limits.high}) {
      key.field.set(settings, key.name, Value{allowed});
      EXPECT_EQ(key.field.get(settings)->items()[0].number(), allowed);
      EXPECT_NO_THROW(key.check(*key.field.get(settings)));
    }
    for (const double beyond : {key.limits.low - 1.5, 2 * key.limits.high, double(NAN)}) {
      if (key.limits.either_sign && beyond < 0) continue;
      EXPECT_THAT(refusal([&] { key.check(Value{beyond}); }), ::testing::StartsWith(key.name));
    }
  }
}

TEST(Range, GivesRoundNumbersThatALongerOrFinerOneShares) {
  const auto rates = [](const std::string& range) {
    return parse_run_file(kClean, "", {"flow.rate={" + range + '}'}).flow.rate;
  };
  const std::vector<double> curve = rates("from = 0.01, to = 100, count = 21");
  ASSERT_EQ(curve.size(), 21);
  EXPECT_EQ(curve[1], 0.0158489319246);
  EXPECT_THAT(curve, ::testing::IsSupersetOf({0.01, 0.1, 1.0, 10.0, 100.0}));
  EXPECT_THAT(rates("from = 1e3, to = 1e-3, count = 61"), ::testing::IsSupersetOf(curve));
  EXPECT_EQ(rates("from = -1, to = -100, count = 3"), (std::vector{-1.0, -10.0, -100.0}));
  EXPECT_EQ(as_read(replaced(kClean, "b = inf",
                             "b = inf\nepsilon = {From=0, to=0.3, count=4, spacing='Linear'}")),
            as_read(kClean, {"model.epsilon=[0,0.1,0.2,0.3]"}));

  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"from = 0, to = 1, count = 3", "cannot reach or cross 0"},
      {"from = -0.1, to = 0.3, count = 5, spacing = 'linear'", "a rate other than 0"},
      {"from = 1, count = 3", "two finite ends"},
      {"from = 1, to = 2", "needs a count"},
      {"from = 1, to = 2, count = 1e9", "the limit of 10000"},
      {"from = 1, to = 2, cout = 3", "did you mean \"count\""},
      {"from = 1, to = 2, count = 3, spacing = 'even'", "not \"even\""},
      {"from = 1, to", "cannot read"}};
  for (const auto& mistake : mistakes) {
    EXPECT_THAT(refusal([&] { rates(mistake.first); }), HasSubstr(mistake.second));
  }
}

}  // namespace
}  // namespace dashpot::test
