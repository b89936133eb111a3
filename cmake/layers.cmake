# Reading these headers takes a third of a typical file's time, so it is done once.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
add_library(thalweg_headers OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
target_link_libraries(thalweg_headers PRIVATE fmt::fmt)
set(thalweg_common_headers <algorithm> <array> <chrono> <cmath> <filesystem> <functional> <map>
    <memory> <numeric> <optional> <span> <string> <vector> <fmt/format.h>)
target_precompile_headers(thalweg_headers PRIVATE ${thalweg_common_headers})

# thalweg_layer(NAME FOLDER [LAYER...]): the library thalweg_NAME, of every source file in FOLDER.
# It can include the headers of that folder and of the layers named, with theirs, and no others:
# its include path is not the project's root, but a tree that holds a link to FOLDER alone.
function(thalweg_layer name folder)
  file(REAL_PATH ${folder} folder)
  file(REAL_PATH ${PROJECT_SOURCE_DIR} root)
  file(RELATIVE_PATH path ${root} ${folder})
  set(tree ${PROJECT_BINARY_DIR}/layers/${name})
  get_filename_component(parent ${tree}/${path} DIRECTORY)
  file(MAKE_DIRECTORY ${parent})
  file(CREATE_LINK ${folder} ${tree}/${path} SYMBOLIC)

  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(thalweg_${name} STATIC ${sources})
  target_include_directories(thalweg_${name} PUBLIC ${tree})
  list(TRANSFORM ARGN PREPEND thalweg_)
  target_link_libraries(thalweg_${name} PUBLIC ${ARGN})
  target_precompile_headers(thalweg_${name} REUSE_FROM thalweg_headers)
endfunction()

# For code in which no run spends its time.
function(thalweg_compile_quickly)
  foreach(target ${ARGN})
    if(NOT THALWEG_SANITIZE)
      target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
    endif()
  endforeach()
endfunction()

# Files that share most of their templates are compiled several at once. Their private names must then
# differ, so this is not for the folders of plug-ins. Linters need a command for each file.
function(thalweg_compile_together)
  if(NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
    set_target_properties(${ARGN} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 10)
  endif()
endfunction()

# For what is installed.
function(thalweg_prepare_to_travel)
  # MPI and the other libraries may come from a cluster's own folders.
  set_target_properties(${ARGN} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  # On an older processor the loader then says so, in place of an illegal instruction.
  if(NOT THALWEG_NATIVE AND THALWEG_BASELINE MATCHES "^x86-64-v[234]$")
    set_property(TARGET ${ARGN} APPEND PROPERTY LINK_OPTIONS LINKER:-z,${THALWEG_BASELINE})
  endif()
endfunction()
