// The fields of a Numerics that a result file stores along its cases. `levels` is a setting, and
// the species have a group of their own.
#pragma once

#include "result/numerics.hpp"

namespace dashpot {

/// Calls visit(name, member).
template <class Visitor>
void for_each_method_field(const Visitor& visit) {
  visit("step", &Numerics::step);
  visit("end", &Numerics::end);
  visit("sample_every", &Numerics::sample_every);
  visit("average_from", &Numerics::average_from);
  visit("average_every", &Numerics::average_every);
  visit("twins", &Numerics::twins);
  visit("controls", &Numerics::controls);
  visit("table_tolerance", &Numerics::table_tolerance);
  visit("node_every", &Numerics::node_every);
  visit("sized_for", &Numerics::sized_for);
  visit("longest_step", &Numerics::longest_step);
  visit("bins_to", &Numerics::bins_to);
  visit("tension_rounds", &Numerics::tension_rounds);
  visit("sampling_sweeps", &Numerics::sampling_sweeps);
  visit("starts_unfolded", &Numerics::starts_unfolded);
  visit("settling_steps", &Numerics::settling_steps);
  visit("settling_step", &Numerics::settling_step);
  visit("paced_rate", &Numerics::paced_rate);
  visit("halvings_at_jumps", &Numerics::halvings_at_jumps);
  visit("follows_slow_modes", &Numerics::follows_slow_modes);
  visit("pilot_size", &Numerics::pilot_size);
  visit("starts_both_ways", &Numerics::starts_both_ways);
  visit("step_factor", &Numerics::step_factor);
  visit("is_small_ensemble", &Numerics::is_small_ensemble);
  visit("wait_factor", &Numerics::wait_factor);
  visit("noise_products", &Numerics::noise_products);
  visit("noise_bias", &Numerics::noise_bias);
  visit("subensemble_size", &Numerics::subensemble_size);
  visit("strain_step", &Numerics::strain_step);
  visit("drawing_rate", &Numerics::drawing_rate);
  visit("sideways_step", &Numerics::sideways_step);
  visit("first_step", &Numerics::first_step);
  visit("first_sample", &Numerics::first_sample);
  visit("weighs_start", &Numerics::weighs_start);
  visit("reverses_noise", &Numerics::reverses_noise);
  visit("foreseen_steps", &Numerics::foreseen_steps);
  visit("species_error", &Numerics::species_error);
  visit("refinement", &Numerics::refinement);
  visit("modes", &Numerics::modes);
  visit("error_of_modes", &Numerics::error_of_modes);
  visit("scheme", &Numerics::scheme);
}

}  // namespace dashpot
