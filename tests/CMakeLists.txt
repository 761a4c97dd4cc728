add_library(test_options INTERFACE)
target_include_directories(test_options INTERFACE .)
target_link_libraries(test_options INTERFACE dashpot_options GTest::gmock)
target_compile_definitions(test_options INTERFACE
  DASHPOT_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data" DASHPOT_COMMAND="$<TARGET_FILE:dashpot>")
target_compile_options(test_options INTERFACE -O0 -UNDEBUG)  # The time goes to the library.
if(DASHPOT_HAS_CUDA)
  target_compile_definitions(test_options INTERFACE DASHPOT_HAS_CURAND)
  target_include_directories(test_options SYSTEM INTERFACE ${CUDAToolkit_INCLUDE_DIRS})
endif()

# dashpot_add_test(NAME SHARDS SOURCES... ): GoogleTest, shared out so that CTest can fill the cores.
function(dashpot_add_test name shards)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE test_options test_support GTest::gmock_main)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 14)
  foreach(shard RANGE 1 ${shards})
    math(EXPR index "${shard} - 1")
    add_test(NAME ${name}-${shard} COMMAND ${name} --gtest_brief=1)
    set_tests_properties(${name}-${shard} PROPERTIES TIMEOUT 900
      ENVIRONMENT "GTEST_TOTAL_SHARDS=${shards};GTEST_SHARD_INDEX=${index};RC_PARAMS=seed=1 max_success=300")
  endforeach()
endfunction()

add_library(test_support OBJECT support/support.cpp)
target_link_libraries(test_support PRIVATE test_options)

file(GLOB sources CONFIGURE_DEPENDS analysis/*.cpp cli/*.cpp cpu/*.cpp driver/*.cpp
  ensemble/*.cpp input/*.cpp io/*.cpp model/*.cpp physics/*.cpp rules/*.cpp schedule/*.cpp)
dashpot_add_test(dashpot-tests 4 ${sources})
target_link_libraries(dashpot-tests PRIVATE dashpot_library Eigen3::Eigen rapidcheck)
add_dependencies(dashpot-tests dashpot)

add_library(backend_suite OBJECT backend/cells_suite.cpp backend/feedback_suite.cpp
  backend/scalar_engine.cpp backend/suite.cpp)
set_target_properties(backend_suite PROPERTIES UNITY_BUILD ON)
target_link_libraries(backend_suite PRIVATE test_options)
dashpot_add_test(dashpot-backend-tests 1 backend/native_subjects.cpp)
target_link_libraries(dashpot-backend-tests PRIVATE backend_suite dashpot_library)

add_test(NAME noise-survey COMMAND dashpot-noise-survey 32)

if(NOT CMAKE_CXX_FLAGS MATCHES "sanitize")  # A sanitizer keeps functions that would be inlined.
  add_test(NAME simd-symbols COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} "-DOBJECTS=${DASHPOT_SIMD_OBJECTS}"
    -P ${CMAKE_CURRENT_SOURCE_DIR}/cpu/check_symbols.cmake)
endif()

# The command as a build without CUDA and MPI links it.
dashpot_add_library(dashpot_minimal_library STATIC $<TARGET_OBJECTS:dashpot_no_gpu> "")
add_executable(dashpot-minimal)
target_link_libraries(dashpot-minimal PRIVATE dashpot_cli dashpot_no_launcher dashpot_minimal_library)

# Compiled here so that they cannot rot. tools/fuzz runs them.
add_library(fuzz_targets OBJECT fuzz/flow_table.cpp fuzz/override.cpp)
target_link_libraries(fuzz_targets PRIVATE dashpot_options)

# Loaded into the command, to stand in for other systems.
foreach(name no_locks kill_after_save driver_with_gpu)
  add_library(${name} MODULE support/${name}.cpp)
  target_link_libraries(${name} PRIVATE test_options)
endforeach()
if(MPI_CXX_FOUND)
  add_library(synchronous_sends MODULE support/synchronous_sends.cpp)
  target_link_libraries(synchronous_sends PRIVATE test_options MPI::MPI_CXX)
  add_executable(dashpot-send-bytes cluster/send_bytes.cpp)
  target_link_libraries(dashpot-send-bytes PRIVATE dashpot_options dashpot_launcher dashpot_minimal_library)
endif()

if(DASHPOT_HAS_CUDA)
  # Never installed: it stands in for libcudart, so that the CUDA objects run without a GPU.
  file(GLOB interpreter_sources CONFIGURE_DEPENDS ptx_interpreter/*.cpp)
  add_library(ptx_interpreter STATIC ${interpreter_sources})
  target_link_libraries(ptx_interpreter PRIVATE dashpot_options)
  target_include_directories(ptx_interpreter PUBLIC .)
  target_include_directories(ptx_interpreter SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
  target_compile_options(ptx_interpreter PRIVATE -O2 -ffp-contract=off)
  set_target_properties(ptx_interpreter PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

  dashpot_add_library(dashpot_emulated_library STATIC "${DASHPOT_GPU_OBJECTS}" ptx_interpreter)
  add_executable(dashpot-emulated)
  target_link_libraries(dashpot-emulated PRIVATE dashpot_cli dashpot_launcher dashpot_emulated_library)

  dashpot_add_test(dashpot-emulated-tests 4 backend/device_arrays_test.cpp backend/emulated_test.cpp
    backend/filling_test.cpp backend/interpreter_test.cpp backend/process_test.cpp)
  target_link_libraries(dashpot-emulated-tests PRIVATE backend_suite dashpot_emulated_library)
endif()

# Linted here. The tests build them against an installed copy.
add_library(consumer OBJECT install/consumer/main.cpp)
target_link_libraries(consumer PRIVATE dashpot_options)
if(MPI_CXX_FOUND)
  add_library(example_with_ranks OBJECT ../examples/ranks/poiseuille.cpp)
  target_link_libraries(example_with_ranks PRIVATE dashpot_options MPI::MPI_CXX)
endif()
