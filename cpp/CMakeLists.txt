if(NOT TARGET Eigen3::Eigen)
  # The suffix finds the copy that the Python package cmeel-eigen brings.
  find_package(Eigen3 3.4 REQUIRED NO_MODULE PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
endif()
find_package(Threads REQUIRED)

function(fairlink_configure_target target)
  target_compile_features(${target} PRIVATE cxx_std_17)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/cpp/src)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                         -fno-math-errno $<$<BOOL:${FAIRLINK_WARNINGS_AS_ERRORS}>:-Werror>)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON
                        CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
endfunction()

if(FAIRLINK_BUILD_PYTHON)
  # The extension calls hidden functions, and a wheel has no place for a second library.
  set(BUILD_SHARED_LIBS OFF)
endif()

add_library(fairlink
  src/api/baseline_support.cpp
  src/api/batch.cpp
  src/api/engine.cpp
  src/api/evaluate.cpp
  src/api/explain.cpp
  src/api/network.cpp
  src/api/runtime.cpp
  src/api/solve.cpp
  src/api/solver.cpp
  src/kernels/dispatch.cpp
  src/network/filler.cpp
  src/network/topology.cpp
  src/operators/access.cpp
  src/operators/array_algebra.cpp
  src/operators/linearise.cpp
  src/operators/link_operator.cpp
  src/operators/near_field.cpp
  src/operators/shortlist.cpp
  src/operators/stations.cpp
  src/parallel/executor.cpp
  src/parallel/pool.cpp
  src/solvers/anderson.cpp
  src/solvers/balance_goal.cpp
  src/solvers/bisection.cpp
  src/solvers/frozen_system.cpp
  src/solvers/incomplete_factors.cpp
  src/solvers/influence.cpp
  src/solvers/iterate.cpp
  src/solvers/least_power.cpp
  src/solvers/m_matrix.cpp
  src/solvers/outage.cpp
  src/solvers/problem.cpp
  src/solvers/target_goal.cpp
  src/support/checks.cpp)
add_library(fairlink::fairlink ALIAS fairlink)
fairlink_configure_target(fairlink)
target_compile_features(fairlink PUBLIC cxx_std_17)
target_include_directories(fairlink PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(fairlink PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> Threads::Threads)
# Under its own name, our Eigen shares no symbols with one that a consumer builds with other flags.
target_compile_definitions(fairlink PRIVATE Eigen=fairlink_eigen EIGEN_DONT_PARALLELIZE
                           FAIRLINK_VERSION="${PROJECT_VERSION}")
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # Under a consumer's -march=native, GCC 12 warns of its own AVX-512 headers where Eigen uses them.
  set_source_files_properties(src/operators/array_algebra.cpp src/solvers/m_matrix.cpp
                              PROPERTIES COMPILE_OPTIONS -Wno-maybe-uninitialized)
endif()
if(BUILD_SHARED_LIBS)
  target_compile_definitions(fairlink PUBLIC FAIRLINK_SHARED)
  # Before 1.0, a minor release may change the layout of the public structs.
  set_target_properties(fairlink PROPERTIES VERSION ${PROJECT_VERSION}
                        SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()

function(fairlink_add_kernels isa)
  add_library(fairlink_kernels_${isa} OBJECT src/kernels/instance.cpp)
  fairlink_configure_target(fairlink_kernels_${isa})
  target_compile_definitions(fairlink_kernels_${isa} PRIVATE FAIRLINK_ISA=${isa})
  target_compile_options(fairlink_kernels_${isa} PRIVATE -ffp-contract=fast ${ARGN})
  target_sources(fairlink PRIVATE $<TARGET_OBJECTS:fairlink_kernels_${isa}>)
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  target_compile_definitions(fairlink PRIVATE FAIRLINK_X86)
  fairlink_add_kernels(sse2)
  fairlink_add_kernels(avx2 -mavx2 -mfma)
  fairlink_add_kernels(avx512 -mavx512f -mavx512dq -mavx512vl -mfma)
else()
  fairlink_add_kernels(portable)
endif()

if(FAIRLINK_BUILD_PYTHON)
  set(PYBIND11_FINDPYTHON ON)
  find_package(pybind11 CONFIG REQUIRED)
  pybind11_add_module(_core NO_EXTRAS bindings/module.cpp bindings/network.cpp
                      bindings/options.cpp bindings/solvers.cpp)
  fairlink_configure_target(_core)
  target_link_libraries(_core PRIVATE fairlink::fairlink)
  install(TARGETS _core LIBRARY DESTINATION fairlink)
endif()

if(FAIRLINK_INSTALL)
  include(cmake/install.cmake)
endif()
