#include <dashpot/dashpot.hpp>
#include <iostream>

int main() try {
  dashpot::Settings settings;
  settings.experiment = dashpot::Experiment::kSteady;
  settings.model = {.b = {100}, .epsilon = {1}, .h_star = {0.3}};
  settings.flow.rate = {1};
  settings.ensemble.dumbbells = 4096;

  const dashpot::Estimate eta = dashpot::run(settings).cases[0].summary("eta");
  std::cout << eta.value << " +- " << eta.error << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
