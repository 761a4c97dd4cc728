// From run-time parameters to the compile-time types that a kernel is built for.
// This is the only list of springs, tensors and flows that the back ends see.
#pragma once

#include <numbers>
#include <type_traits>

#include "physics/flow.hpp"
#include "physics/model.hpp"
#include "physics/spring.hpp"

namespace dashpot::physics {

struct Parameters {
  double extensibility = HUGE_VAL;  ///< b
  double epsilon = 0;
  double h_star = 0;
  bool regularised_oseen_burgers = false;  ///< Otherwise Rotne-Prager-Yamakawa.
  bool simple_shear = true;                ///< Whether the legs hold a ShearFlow.
};

/// Calls visit(model).
template <class Scalar, class Visitor>
void with_model(const Parameters& parameters, const Visitor& visit) {
  const auto with_spring = [&]<class Tensor>(const Tensor& tensor) {
    const auto finish = [&]<class Spring>(const Spring& spring) {
      visit(Model<Scalar, Spring, Tensor>{spring, tensor, Scalar(parameters.epsilon)});
    };
    if (parameters.extensibility < HUGE_VAL) {
      finish(Fene<Scalar>(parameters.extensibility));
    } else {
      finish(Hookean<Scalar>(parameters.extensibility));
    }
  };
  const double bead_radius = parameters.h_star / std::numbers::inv_sqrtpi;
  if (parameters.h_star == 0) {
    with_spring(FreeDraining<Scalar>(bead_radius));
  } else if (parameters.regularised_oseen_burgers) {
    with_spring(RegularisedOseenBurgers<Scalar>(bead_radius));
  } else {
    with_spring(RotnePragerYamakawa<Scalar>(bead_radius));
  }
}

/// Calls visit(model, std::type_identity<Flow>()).
template <class Scalar, class Visitor>
void with_model_and_flow(const Parameters& parameters, const Visitor& visit) {
  with_model<Scalar>(parameters, [&](const auto& model) {
    if (parameters.simple_shear) {
      visit(model, std::type_identity<ShearFlow<Scalar>>());
    } else {
      visit(model, std::type_identity<GeneralFlow<Scalar>>());
    }
  });
}

}  // namespace dashpot::physics
