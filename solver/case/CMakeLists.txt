find_package(yaml-cpp REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)

thalweg_library(thalweg_case)
target_link_libraries(thalweg_case PUBLIC thalweg_linalg
                      PRIVATE yaml-cpp nlohmann_json::nlohmann_json ${MUPARSER_LIBRARY})
