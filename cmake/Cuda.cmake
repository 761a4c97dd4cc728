# Turns CUDA on if it is wanted, and chooses the architectures. Sets DASHPOT_HAS_CUDA.
set(DASHPOT_HAS_CUDA OFF)
if(NOT DASHPOT_CUDA)
  return()
endif()
if(NOT CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
  find_program(DASHPOT_NVCC nvcc HINTS ENV CUDA_HOME ENV CUDA_PATH PATHS /usr/local/cuda PATH_SUFFIXES bin)
  if(NOT DASHPOT_NVCC)
    if(NOT DASHPOT_CUDA STREQUAL "AUTO")
      message(FATAL_ERROR "DASHPOT_CUDA is on, but nvcc was not found; put it on the PATH")
    endif()
    message(STATUS "nvcc was not found: building without CUDA")
    return()
  endif()
  execute_process(COMMAND ${DASHPOT_NVCC} --version OUTPUT_VARIABLE nvcc_says)
  if(DASHPOT_CUDA STREQUAL "AUTO" AND NOT nvcc_says MATCHES "release (1[2-9]|[2-9][0-9])")
    message(WARNING "${DASHPOT_NVCC} is older than CUDA 12, which C++20 needs: building without CUDA")
    return()
  endif()
  set(CMAKE_CUDA_COMPILER ${DASHPOT_NVCC} CACHE FILEPATH "")
endif()

# Each architecture adds a minute to the build. So the default is the GPUs of this machine, or
# else PTX for the oldest architecture, which the driver compiles for any GPU.
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
    OUTPUT_VARIABLE capabilities RESULT_VARIABLE failed ERROR_QUIET)
  string(REGEX MATCHALL "[0-9]+\\.[0-9]" capabilities "${capabilities}")
  if(failed OR NOT capabilities)
    set(capabilities 7.5-virtual)
  endif()
  list(REMOVE_DUPLICATES capabilities)
  string(REPLACE "." "" capabilities "${capabilities}")
  set(CMAKE_CUDA_ARCHITECTURES ${capabilities} CACHE STRING "GPU architectures")
endif()

enable_language(CUDA)
if(NOT CMAKE_CUDA20_STANDARD_COMPILE_OPTION)  # CMake 3.25.1 does not know nvcc's flag.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
endif()
set(CMAKE_CUDA_STANDARD 20)
set(CMAKE_CUDA_STANDARD_REQUIRED ON)
set(CMAKE_CUDA_RUNTIME_LIBRARY None)  # The tests link the same objects to an interpreter.
find_package(CUDAToolkit 12 REQUIRED)
set(DASHPOT_HAS_CUDA ON)

# Fast math touches float only.
set(DASHPOT_KERNEL_FLAGS --use_fast_math --expt-relaxed-constexpr -lineinfo)
