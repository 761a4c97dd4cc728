# The package, linked into the build tree: `dashpot plot` and the tests find it there.
set(package ${PROJECT_BINARY_DIR}/python/dashpot)
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/dashpot dashpot/*.py dashpot/*.toml)
foreach(script IN LISTS scripts)
  cmake_path(GET script PARENT_PATH folder)
  file(MAKE_DIRECTORY ${package}/${folder})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/dashpot/${script} ${package}/${script} SYMBOLIC)
endforeach()

add_custom_target(product)  # All that a user runs.
add_dependencies(product dashpot)
if(NOT DASHPOT_PYTHON)
  return()
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)
nanobind_add_module(_core STABLE_ABI NOMINSIZE NB_SUPPRESS_WARNINGS ensemble.cpp input.cpp module.cpp runs.cpp theory.cpp)
target_link_libraries(_core PRIVATE dashpot_options dashpot_library)
# h5py brings its own HDF5, and other packages their own CUDA runtime: keep ours to ourselves.
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
# A call's time goes to the library, so the bindings aim at a short build.
get_target_property(libraries _core LINK_LIBRARIES)
list(FILTER libraries INCLUDE REGEX "^nanobind")
foreach(target _core ${libraries})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-Og>)
endforeach()
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
add_dependencies(product _core)
