find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)
find_path(CGNS_INCLUDE_DIR cgns_io.h REQUIRED)
find_library(CGNS_LIBRARY cgns REQUIRED)

thalweg_layer(mesh_core core linalg)
thalweg_layer(mesh_search search mesh_core)
thalweg_layer(mesh_build build mesh_search)
thalweg_layer(mesh_formats formats mesh_build)
thalweg_layer(mesh_coupling coupling mesh_search)
thalweg_layer(mesh_partition partition mesh_coupling amg)
add_library(thalweg_mesh INTERFACE)
target_link_libraries(thalweg_mesh INTERFACE thalweg_mesh_formats thalweg_mesh_partition)

target_include_directories(thalweg_mesh_partition SYSTEM PRIVATE ${METIS_INCLUDE_DIR})
target_link_libraries(thalweg_mesh_partition PRIVATE ${METIS_LIBRARY})
target_include_directories(thalweg_mesh_formats SYSTEM PRIVATE ${CGNS_INCLUDE_DIR})
target_link_libraries(thalweg_mesh_formats PRIVATE ZLIB::ZLIB ${CMAKE_DL_LIBS})
# The CGNS library is loaded only when a file needs it.
file(REAL_PATH ${CGNS_LIBRARY} cgns_file)
set_source_files_properties(formats/cgns_process.cpp PROPERTIES
                            COMPILE_DEFINITIONS THALWEG_CGNS_LIBRARY="${cgns_file}")
