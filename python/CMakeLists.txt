# The Python package, in the build folder's python/. Debian's interpreter comes first, since it is the
# one that sees Debian's NumPy; -DPython_EXECUTABLE names another.
if(THALWEG_SANITIZE)
  return()  # The interpreter would have to load the sanitizer first.
endif()
if(NOT Python_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python_EXECUTABLE /usr/bin/python3)
endif()
find_package(Python 3.9 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 CONFIG QUIET)
endif()
if(NOT pybind11_FOUND)
  message(STATUS "Without Python's headers and pybind11, the Python package is not built")
  return()
endif()

set(package ${CMAKE_CURRENT_BINARY_DIR}/thalweg)
set(scripts __init__.py _core.pyi py.typed)
foreach(script ${scripts})
  configure_file(thalweg/${script} ${package}/${script} COPYONLY)
endforeach()

Python_add_library(thalweg_python MODULE WITH_SOABI module.cpp)
target_link_libraries(thalweg_python PRIVATE thalweg_solver pybind11::headers)
target_compile_definitions(thalweg_python PRIVATE THALWEG_VERSION="${PROJECT_VERSION}")
set_target_properties(thalweg_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
thalweg_compile_quickly(thalweg_python)
thalweg_prepare_to_travel(thalweg_python)

set(THALWEG_PYTHON_DESTINATION lib/python3/dist-packages CACHE STRING
    "Where the Python package is installed, under the prefix")
install(TARGETS thalweg_python DESTINATION ${THALWEG_PYTHON_DESTINATION}/thalweg)
list(TRANSFORM scripts PREPEND thalweg/)
install(FILES ${scripts} DESTINATION ${THALWEG_PYTHON_DESTINATION}/thalweg)
