cmake_minimum_required(VERSION 3.25)
project(dashpot VERSION 0.6.0 LANGUAGES C CXX)  # FindHDF5 needs C.

set(DASHPOT_CUDA AUTO CACHE STRING "Build the CUDA back end: ON, OFF, or AUTO if nvcc is found")
set(DASHPOT_MPI AUTO CACHE STRING "Let the command use MPI: ON, OFF, or AUTO if it is found")
set(DASHPOT_MACHINE_CODE "" CACHE STRING
  "Further GPUs that get machine code, from the PTX of the first of CMAKE_CUDA_ARCHITECTURES")
option(DASHPOT_PORTABLE "Also build CPU kernels that need none of DASHPOT_SIMD" ON)
option(DASHPOT_PYTHON "Build the Python extension" OFF)
option(DASHPOT_TESTS "Build the tests, the benchmark and the validation" OFF)
option(DASHPOT_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# Libraries from a cluster's modules must still be found after the modules are unloaded.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Cuda.cmake)

# What all of our own code is compiled with.
add_library(dashpot_options INTERFACE)
target_include_directories(dashpot_options INTERFACE include kernels src)
target_link_libraries(dashpot_options INTERFACE fmt::fmt Threads::Threads)
target_compile_options(dashpot_options INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wpedantic;-fno-math-errno>"
  "$<$<COMPILE_LANGUAGE:CUDA>:-Xcompiler=-Wall,-Wextra>")
# g++ would spend a tenth of its time collecting garbage. This lets it use 600 MB first.
target_compile_options(dashpot_options INTERFACE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:--param=ggc-min-heapsize=600000>)
if(DASHPOT_WERROR)
  target_compile_options(dashpot_options INTERFACE
    "$<$<COMPILE_LANGUAGE:CXX>:-Werror>" "$<$<COMPILE_LANGUAGE:CUDA>:--Werror=all-warnings>")
endif()

add_subdirectory(kernels)
add_subdirectory(src)
include(cmake/Install.cmake)

if(DASHPOT_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(tools)
endif()
