// The default time step.
#pragma once

#include "input/problem.hpp"
#include "result/numerics.hpp"

namespace dashpot {

/// A step that is this share of another, or more, is not worth telling from it.
inline constexpr double kSameStep = 0.99;

/// A step that resolves the potential at rest.
double step_at_rest(const Model& model);

/// Returns the time in which a lone spring's length diffuses across its well. It is 1 for a Hookean
/// spring.
double time_of_spring(const Model& model);

/// `relief` times the step that a dashpot needs. Infinite without one.
double step_for_dashpot(const Model& model, double relief);

/// A finest step from which three levels extrapolate well. With `step_factor` it is as long as a
/// small ensemble's error bars can hold.
double sound_step(const Case& which, bool controls, double step_factor = 1);

/// Fewer chains than this are cheap to run again, and have noise enough to hide a longer step.
inline constexpr double kSmallEnsemble = 16384;
inline constexpr double kFewestChains = 512;  ///< Fewer take the same steps.

inline constexpr double kMostStepFactor = 6;

/// Numerics::step_factor for so many chains. A coil that repulsion slows by `swelling` is held by a
/// small difference of forces, and so feels the step more.
double step_factor_for(double chains, double swelling);

/// The largest ensemble in which that step and the usual wait leave at most half an error bar.
double usual_ensemble(const Model& model, bool is_steady);

/// Whether the step's error starts at its second power.
bool is_smooth(const Model& model);

/// The step that keeps that so in an ensemble `excess` times as large.
double finer_step(const Case& which, double step, double excess);

/// Returns a step in which float still resolves a molecule's motion, and the strain, with room to
/// spare.
double shortest_float_step(const Case& which);

/// Sets the step up to method.end, and how it grows and shrinks with the flow. `until_end` is the
/// case without the flow that comes later.
void choose_steps(const Problem& problem, const Case& until_end, double excess, Numerics& method);

/// Samples, a stop or a table may leave no step as long as the chosen one.
double step_as_taken(const Problem& problem, const Numerics& method);

/// Numerics::table_tolerance for a molecule whose stress remembers for the time `memory`.
double choose_table_tolerance(const Flow& flow, double memory);

/// Whether these are the first chains of a run whose target error so few may well reach.
bool is_rough_look(const Problem& problem, const Numerics& method);

}  // namespace dashpot
