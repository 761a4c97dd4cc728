// Ensemble, for _ensemble.py, which checks the shapes. Every call lets go of the GIL before it
// waits for its turn, since the call that has the turn may need the GIL for a callback.
#include "dashpot/ensemble.hpp"

#include <nanobind/ndarray.h>

#include "python/bindings.hpp"

namespace dashpot {
namespace {

template <class T, class... Shape>
using Given = nb::ndarray<const T, nb::c_contig, nb::device::cpu, Shape...>;
using GivenKappa = Given<double, nb::shape<-1, 3, 3>>;
/// Its producer has put it in order with the default stream.
using DeviceKappa = nb::ndarray<nb::ro, nb::shape<-1, 3, 3>>;

std::span<const Kappa> span_of(const GivenKappa& kappa) {
  return {reinterpret_cast<const Kappa*>(kappa.data()), kappa.shape(0)};
}

/// Does the work without the GIL, and hands its vector to NumPy.
template <class Number, class Work, class... Inner>
auto array_from(const Work& work, Inner... inner_shape) {
  using Vector = decltype(work());
  auto values = std::make_unique<Vector>();
  {
    const nb::gil_scoped_release released;
    *values = work();
  }
  const nb::capsule owner(values.get(),
                          [](void* owned) noexcept { delete static_cast<Vector*>(owned); });
  Vector& kept = *values.release();
  return nb::ndarray<nb::numpy, Number>(kept.data(), {kept.size(), std::size_t(inner_shape)...},
                                        owner);
}

TensorArray<const void> tensors_in(const DeviceKappa& kappa) {
  if (kappa.dtype() != nb::dtype<float>() && kappa.dtype() != nb::dtype<double>())
    throw InputError("on a GPU, the type of kappa must be float32 or float64");
  return {kappa.data(),
          kappa.dtype() == nb::dtype<float>(),
          {kappa.stride(0), kappa.stride(1), kappa.stride(2)}};
}

/// The result has kappa's type of number.
template <auto Method, class... Arguments>
nb::ndarray<nb::array_api> on_device(Ensemble& ensemble, const DeviceKappa& kappa,
                                     Arguments... arguments) {
  auto room = std::make_unique<std::shared_ptr<void>>();
  {
    const nb::gil_scoped_release released;
    *room = ensemble.device_result();
    const TensorArray<const void> given = tensors_in(kappa);
    (ensemble.*Method)({given, {room->get(), given.is_float}}, arguments...);
  }
  const nb::capsule owner(
      room.get(), [](void* owned) noexcept { delete static_cast<std::shared_ptr<void>*>(owned); });
  return nb::ndarray<nb::array_api>(room.release()->get(), {kappa.shape(0), 3, 3}, owner, {},
                                    kappa.dtype(), nb::device::cuda::value,
                                    ensemble.device().value());
}

template <auto Method, class... Arguments>
nb::ndarray<nb::numpy, double> tensors(Ensemble& ensemble, const GivenKappa& kappa,
                                       Arguments... arguments) {
  return array_from<double>([&] { return (ensemble.*Method)(span_of(kappa), arguments...); }, 3, 3);
}

EnsembleOptions options_of(const std::string& backend, int threads, std::optional<int> device) {
  const auto warn = [](const std::string& text) {
    const nb::gil_scoped_acquire gil;
    nb::module_::import_("dashpot._ensemble").attr("warn")(as_python(text));
  };
  const auto raise_signals = [] {
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    return false;
  };
  return {choice_named<Backend>(backend, "backend"), threads, device, warn, raise_signals};
}

Ensemble make(const ModelParameters& model, std::uint64_t cells, std::uint64_t molecules,
              std::uint64_t seed, bool common_noise, std::uint64_t first_cell,
              const std::string& precision, bool share_tension, const EnsembleOptions& options) {
  return {model_from(model),
          {cells, molecules, seed, common_noise, first_cell,
           choice_named<Precision>(precision, "precision"), share_tension},
          options};
}

void mix(Ensemble& ensemble, const Given<std::int64_t>& to, const Given<std::int64_t>& from,
         const Given<double>& shares) {
  std::vector<Weight> weights(std::min({to.size(), from.size(), shares.size()}));
  for (std::size_t i = 0; i < weights.size(); ++i)
    weights[i] = {to.data()[i], from.data()[i], shares.data()[i]};
  ensemble.mix(weights);
}

nb::dict facts_of(const Ensemble& ensemble) {
  nb::dict model;
  for (const Key& key : keys()) {
    if (!key.is_of_model()) continue;
    const Value value = key.label_of({ensemble.model(), {}});
    const auto* whole = std::get_if<std::int64_t>(&value.content);
    const auto* text = std::get_if<std::string>(&value.content);
    model[key.column_name().c_str()] = whole != nullptr  ? nb::cast(*whole)
                                       : text != nullptr ? nb::cast(*text)
                                                         : nb::cast(value.number());
  }
  const EnsembleSpec& spec = ensemble.spec();
  nb::dict found;
  found["model"] = model;
  found["cells"] = spec.cells;
  found["molecules"] = spec.molecules;
  found["seed"] = spec.seed;
  found["common_noise"] = spec.common_noise;
  found["first_cell"] = spec.first_cell;
  found["precision"] = std::string(name_of(spec.precision));
  found["backend"] = ensemble.backend();
  if (const std::optional<int> device = ensemble.device()) found["device"] = *device;
  return found;
}

}  // namespace

void define_ensemble(nb::module_& module) {
  using Steps = std::optional<int>;
  const nb::call_guard<nb::gil_scoped_release> released;
  const nb::class_<EnsembleOptions> options(module, "EnsembleOptions");
  module.def("ensemble_options", &options_of, nb::arg(), nb::arg(), nb::arg().none());
  module.def("make_ensemble", &make, released);
  module.def("load_ensemble", &Ensemble::load, released);
  nb::class_<Ensemble>(module, "Ensemble")
      .def("advance", &tensors<&Ensemble::advance, double, Steps>, nb::arg(), nb::arg(),
           nb::arg().none())
      .def("trial", &tensors<&Ensemble::trial, double, Steps>, nb::arg(), nb::arg(),
           nb::arg().none())
      .def("stress", &tensors<&Ensemble::stress>)
      .def("error", &tensors<&Ensemble::error>)
      .def("viscous_stress", &tensors<&Ensemble::viscous_stress>)
      .def("advance_on_device", &on_device<&Ensemble::advance_on_device, double, Steps>, nb::arg(),
           nb::arg(), nb::arg().none())
      .def("trial_on_device", &on_device<&Ensemble::trial_on_device, double, Steps>, nb::arg(),
           nb::arg(), nb::arg().none())
      .def("stress_on_device", &on_device<&Ensemble::stress_on_device>)
      .def("error_on_device", &on_device<&Ensemble::error_on_device>)
      .def("viscous_stress_on_device", &on_device<&Ensemble::viscous_stress_on_device>)
      .def("conformation_on_device", &on_device<&Ensemble::conformation_on_device>)
      .def("steps_for_on_device",
           [](const Ensemble& self, const DeviceKappa& kappa, double dt) {
             return array_from<int>(
                 [&] { return self.steps_for_on_device({tensors_in(kappa)}, dt); });
           })
      .def("conformation",
           [](const Ensemble& self) {
             return array_from<double>([&] { return self.conformation(); }, 3, 3);
           })
      .def("steps_for",
           [](const Ensemble& self, const GivenKappa& kappa, double dt) {
             return array_from<int>([&] { return self.steps_for(span_of(kappa), dt); });
           })
      .def("springs",
           [](const Ensemble& self, std::uint64_t first, std::uint64_t count) {
             return array_from<double>([&] { return self.springs(first, count); });
           })
      .def(
          "set_springs",
          [](Ensemble& self, const Given<double>& connectors, std::uint64_t first) {
            self.set_springs({connectors.data(), connectors.size()}, first);
          },
          released)
      .def("mix", &mix, released)
      .def("save", &Ensemble::save, released)
      .def("time", &Ensemble::time, released)
      .def("describe", &facts_of);
}

}  // namespace dashpot
