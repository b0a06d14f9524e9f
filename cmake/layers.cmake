# GCC 12 warns wrongly of overlap (-Wrestrict) where text is put before a string.
function(linklab_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
    -Wno-missing-field-initializers $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> $<$<BOOL:${LINKLAB_WERROR}>:-Werror>)
endfunction()

# Makes src/NAME a library. Its headers are reached through a link in a folder of their own,
# so that including a layer that is not listed under USES fails to compile.
function(linklab_layer name)
  cmake_parse_arguments(LAYER "" "" "USES;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(${name} STATIC ${sources})
  set(headers ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${headers})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/src/${name} ${headers}/${name} SYMBOLIC)
  target_include_directories(${name} PUBLIC ${headers})
  target_link_libraries(${name} PUBLIC ${LAYER_USES} PRIVATE ${LAYER_PRIVATE})
  linklab_warnings(${name})
endfunction()

# Compiles the files that match the pattern into the program, so that it needs no files beside it. `output` gets an
# entry {name, text} for each. `name_part` is NAME, or NAME_WE to leave out the extension.
function(linklab_bundle target pattern name_part output)
  file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${pattern})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  set(entries "")
  foreach(file IN LISTS files)
    get_filename_component(name ${file} ${name_part})
    file(READ ${file} text)
    string(APPEND entries "{\"${name}\", R\"bundled(${text})bundled\"},\n")
  endforeach()
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/bundled/${output} CONTENT "@entries@" @ONLY)
  target_include_directories(${target} PRIVATE ${PROJECT_BINARY_DIR}/bundled)
endfunction()
