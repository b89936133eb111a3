find_package(nlohmann_json REQUIRED)
find_path(HDF5_INCLUDE_DIR hdf5.h PATH_SUFFIXES hdf5/serial REQUIRED)
find_library(HDF5_SHARED NAMES hdf5_serial hdf5 REQUIRED)

add_subdirectory(case)

thalweg_library(thalweg_solver case)
target_include_directories(thalweg_solver SYSTEM PRIVATE ${HDF5_INCLUDE_DIR})
target_link_libraries(thalweg_solver PUBLIC thalweg_case thalweg_mesh thalweg_amg
                      PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB)

# Debian's shared HDF5 loads dozens of network libraries, which would slow down every start, so
# programs take the static one.
find_library(HDF5_STATIC libhdf5_serial.a)
find_library(SZIP_STATIC libsz.a)
find_library(AEC_STATIC libaec.a)
add_library(thalweg_hdf5 INTERFACE)
if(HDF5_STATIC AND SZIP_STATIC AND AEC_STATIC)
  target_link_libraries(thalweg_hdf5 INTERFACE ${HDF5_STATIC} ${SZIP_STATIC} ${AEC_STATIC}
                        ZLIB::ZLIB ${CMAKE_DL_LIBS})
else()
  target_link_libraries(thalweg_hdf5 INTERFACE ${HDF5_SHARED})
endif()
set(is_program $<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>)
target_link_libraries(thalweg_solver INTERFACE $<IF:${is_program},thalweg_hdf5,${HDF5_SHARED}>)
