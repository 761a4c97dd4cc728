// The Python extension, which has the library's entry points.
#include "dashpot/run.hpp"
#include "python/bindings.hpp"

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param): nanobind's signature
  using namespace dashpot;
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const InputError& error) {
      PyErr_SetObject(PyExc_ValueError, as_python(error.what()).ptr());
    } catch (const Error& error) {
      PyErr_SetObject(PyExc_RuntimeError, as_python(error.what()).ptr());
    }
  });
  const nb::class_<Settings> settings(module, "Settings");
  module.def("version", &version);
  define_input(module);
  define_runs(module);
  define_theory(module);
  define_ensemble(module);
}
