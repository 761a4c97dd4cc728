// The launchers. Each precision instantiates them in a file of its own, to compile in parallel.
#pragma once

#include "cuda/kernels.cuh"
#include "cuda/launch.hpp"

namespace dashpot::gpu {

template <class Scalar>
dim3 grid_of(const DeviceBatch<Scalar>& batch) {
  return {static_cast<unsigned>(batch.tiles * kBlocks >> batch.spread),
          static_cast<unsigned>(batch.copies)};
}

template <int MaxLevels, class Flow, class Scalar, class Model>
void launch_legs(const Model& model, const DeviceBatch<Scalar>& batch,
                 const LaunchLegs<Scalar>& launch, std::uint64_t key) {
  launch_kernel<run_legs<MaxLevels, Flow, Scalar, Model>>(grid_of(batch), kThreadsPerBlock, 0,
                                                          batch.stream, model, batch, launch, key);
}

template <class Scalar>
void Launchers<Scalar>::start(const DeviceBatch<Scalar>& batch,
                              const physics::Parameters& parameters,
                              const physics::LengthCell* cells, std::uint64_t key, int sweep) {
  if (parameters.chain_beads > 0)
    return ChainLaunchers<Scalar>::start(batch, parameters, cells, key, sweep);
  launch_kernel<start_at_equilibrium<Scalar>>(grid_of(batch), kThreadsPerBlock, 0, batch.stream,
                                              batch, parameters, cells, key);
}

template <class Scalar>
void Launchers<Scalar>::run_legs(const DeviceBatch<Scalar>& batch, const LaunchLegs<Scalar>& launch,
                                 const physics::Parameters& parameters, std::uint64_t key) {
  if (parameters.chain_beads > 0)
    return ChainLaunchers<Scalar>::run_legs(batch, launch, parameters, key);
  physics::with_model_and_flow<Scalar>(parameters, [&](auto model, auto flow) {
    using Flow = typename decltype(flow)::type;
    using Model = decltype(model);
    auto send = launch_legs<physics::kMaxLevels, Flow, Scalar, Model>;
    if constexpr (kIsUnrolled<Scalar, Model>) {
      if (batch.levels == 1) send = launch_legs<1, Flow, Scalar, Model>;
    }
    send(model, batch, launch, key);
  });
}

template <class Scalar>
void Launchers<Scalar>::fold(const DeviceBatch<Scalar>& batch, const LaunchLegs<Scalar>& launch,
                             int observations, double* sums) {
  const dim3 grid((kBlocks * launch.columns + kThreadsPerBlock - 1) / kThreadsPerBlock,
                  observations * batch.levels * batch.copies);
  launch_kernel<fold_tiles<Scalar>>(grid, kThreadsPerBlock, 0, batch.stream, launch.partial_sums,
                                    launch.columns, batch.tiles, sums);
}

}  // namespace dashpot::gpu
