# Fails if a SIMD object file defines code that the linker could share with another target's.
foreach(object IN LISTS OBJECTS)
  execute_process(COMMAND ${NM} --demangle --defined-only --extern-only ${object}
    OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)
  if(NOT symbols MATCHES "kKernels" OR symbols MATCHES " [TW] ([^\n]*)")
    message(FATAL_ERROR "${object} should export its table of kernels alone, but has:\n${symbols}")
  endif()
endforeach()
