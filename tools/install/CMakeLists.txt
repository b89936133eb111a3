# What `cmake --install` and CPack deliver.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The one public header's library. Everything else in it is hidden.
add_library(thalweg_api SHARED ${PROJECT_SOURCE_DIR}/solver/api/thalweg.cpp)
target_link_libraries(thalweg_api PRIVATE thalweg_solver)
target_compile_features(thalweg_api INTERFACE cxx_std_20)
set_target_properties(thalweg_api PROPERTIES OUTPUT_NAME thalweg EXPORT_NAME thalweg
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
thalweg_prepare_to_travel(thalweg thalweg_api)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/thalweg)
set(data_dir ${CMAKE_INSTALL_DATADIR}/thalweg)
install(TARGETS thalweg)
install(TARGETS thalweg_api EXPORT thalweg INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT thalweg NAMESPACE thalweg:: FILE thalwegConfig.cmake DESTINATION ${package_dir})
write_basic_package_version_file(thalwegConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/thalwegConfigVersion.cmake DESTINATION ${package_dir})
install(FILES ${PROJECT_SOURCE_DIR}/solver/api/thalweg.hpp
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/thalweg)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/cases ${PROJECT_SOURCE_DIR}/docs DESTINATION ${data_dir}
        PATTERN results EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${data_dir})
install(FILES thalweg.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME thalweg)

# A build for this very processor must not travel, so it makes no package.
if(NOT THALWEG_NATIVE)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "Thalweg developers")
  set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "fast finite-volume solver for incompressible flow")
  set(CPACK_PACKAGE_DESCRIPTION "Solves incompressible flow on unstructured meshes, in parallel.")
  if(THALWEG_BASELINE)
    string(APPEND CPACK_PACKAGE_DESCRIPTION "\nNeeds a processor of level ${THALWEG_BASELINE}.")
  endif()
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # CGNS is loaded at run time, where dpkg-shlibdeps cannot see it.
  file(REAL_PATH ${CGNS_LIBRARY} cgns_file)
  execute_process(COMMAND dpkg-query --search ${cgns_file} OUTPUT_VARIABLE owner ERROR_QUIET)
  string(REGEX MATCH "^[^:]+" cgns_package "${owner}")
  string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin gmsh ${cgns_package})
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-numpy)
  include(CPack)
endif()
