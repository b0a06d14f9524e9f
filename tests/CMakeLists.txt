find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/tests/fuzz/")
add_executable(linklab_tests ${sources})
target_link_libraries(linklab_tests PRIVATE core maths stats coding scenario model theory engine net experiment report
  GTest::gmock GTest::gtest_main)
target_include_directories(linklab_tests PRIVATE .)
target_compile_definitions(linklab_tests PRIVATE LINKLAB_PROGRAM="$<TARGET_FILE:linklab>" LINKLAB_ROOT="${PROJECT_SOURCE_DIR}"
  LINKLAB_BUILD="${PROJECT_BINARY_DIR}" LINKLAB_SANITIZED=$<BOOL:${LINKLAB_SANITIZE}>)
# The time goes into the product's code, so optimizing the tests' own would only slow the build.
target_compile_options(linklab_tests PRIVATE -O0)
add_dependencies(linklab_tests linklab make_extras)
gtest_discover_tests(linklab_tests DISCOVERY_TIMEOUT 60)

add_subdirectory(fuzz)
