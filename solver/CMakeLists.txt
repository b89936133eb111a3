find_package(yaml-cpp REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)

thalweg_layer(core core mesh_core)
thalweg_layer(case case core mesh_search)
thalweg_layer(fv fv case amg mesh_search)
thalweg_layer(boundaries boundaries fv)
thalweg_layer(terms terms fv)
thalweg_layer(models models boundaries terms)
thalweg_layer(linear linear fv mesh_formats)
thalweg_layer(nonlinear nonlinear models linear mesh)
thalweg_layer(io io nonlinear)
thalweg_layer(run run io)
thalweg_layer(solver api run)
thalweg_compile_quickly(thalweg_case thalweg_boundaries thalweg_run thalweg_solver)
thalweg_compile_together(thalweg_case thalweg_linear thalweg_nonlinear thalweg_io thalweg_run)

target_link_libraries(thalweg_case PRIVATE yaml-cpp nlohmann_json::nlohmann_json ${MUPARSER_LIBRARY})
target_include_directories(thalweg_io SYSTEM PRIVATE ${HDF5_INCLUDE_DIR})
target_link_libraries(thalweg_io PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB)

# The report's scripts become strings in the program.
find_path(THALWEG_THREE_JS build/three.min.js PATHS /usr/share/javascript/three REQUIRED
          DOC "The folder of three.js, in a release that has examples/js, as r111 does")
set(three_js "")
foreach(file build/three.min.js examples/js/controls/OrbitControls.js
             examples/js/renderers/Projector.js)
  file(READ ${THALWEG_THREE_JS}/${file} text)
  string(APPEND three_js "${text}\n")
endforeach()
file(READ io/report/wall_view.js wall_view_js)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS io/report/wall_view.js)
configure_file(io/report/scripts.cpp.in scripts.cpp @ONLY)
target_sources(thalweg_io PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/scripts.cpp)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/scripts.cpp PROPERTIES
                            SKIP_UNITY_BUILD_INCLUSION ON)
