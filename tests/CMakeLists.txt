find_package(doctest REQUIRED)
find_package(rapidcheck REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(thalweg_test_support STATIC ${support_sources})
target_compile_options(thalweg_test_support PRIVATE -O0)
target_link_libraries(thalweg_test_support PUBLIC thalweg_mesh doctest::doctest rapidcheck)
target_include_directories(thalweg_test_support PUBLIC ${PROJECT_SOURCE_DIR})

set(mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none)

# One doctest program per folder. The suite "slow" is left out of the label "quick", and the suite
# "parallel" runs a second time on three MPI processes.
function(thalweg_test folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(test_${folder} ${sources})
  target_compile_options(test_${folder} PRIVATE -O0)
  thalweg_compile_together(test_${folder})
  target_precompile_headers(test_${folder} PRIVATE ${thalweg_common_headers} <doctest/doctest.h>
                                                   <rapidcheck.h>)
  target_link_libraries(test_${folder} PRIVATE thalweg_test_support thalweg_${folder} ${ARGN})
  add_test(NAME ${folder} COMMAND test_${folder} --test-suite-exclude=slow)
  add_test(NAME ${folder}_mpi COMMAND ${MPIEXEC_EXECUTABLE} -n 3 $<TARGET_FILE:test_${folder}>
                                      --test-suite=parallel)
  set_tests_properties(${folder} PROPERTIES LABELS quick TIMEOUT 600)
  set_tests_properties(${folder}_mpi PROPERTIES ENVIRONMENT "${mpi_environment}" TIMEOUT 300)
endfunction()

thalweg_test(linalg)
thalweg_test(mesh ZLIB::ZLIB ${CGNS_LIBRARY})
thalweg_test(amg)
thalweg_test(solver)
add_custom_target(unit_tests DEPENDS test_linalg test_mesh test_amg test_solver)
target_compile_definitions(test_solver PRIVATE THALWEG_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

add_subdirectory(fuzz)

# The command's tests, one for each file so that they share the cores.
find_program(THALWEG_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB command_tests CONFIGURE_DEPENDS command/test_*.py)
foreach(file ${command_tests})
  get_filename_component(name ${file} NAME_WE)
  string(REPLACE test_ command_ name ${name})
  add_test(NAME ${name} COMMAND ${THALWEG_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${file}
                                --basetemp=${CMAKE_CURRENT_BINARY_DIR}/${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 ENVIRONMENT
                       "THALWEG=$<TARGET_FILE:thalweg>;PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endforeach()
# Ranks that outnumber the cores crawl beside a busy process.
set_tests_properties(command_one_field PROPERTIES RUN_SERIAL ON)
