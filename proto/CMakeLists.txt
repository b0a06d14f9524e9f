add_custom_target(generated_code)
get_target_property(protobuf_headers protobuf::libprotobuf INTERFACE_INCLUDE_DIRECTORIES)
list(GET protobuf_headers 0 protobuf_headers)
foreach(name scenario wire result)
  set(out ${CMAKE_CURRENT_BINARY_DIR}/${name})
  file(MAKE_DIRECTORY ${out})
  add_custom_command(
    OUTPUT ${out}/${name}.pb.cc ${out}/${name}.pb.h
    COMMAND protobuf::protoc --cpp_out=${out} -I ${CMAKE_CURRENT_SOURCE_DIR} -I ${protobuf_headers} ${name}.proto
    DEPENDS ${name}.proto)
  add_custom_target(${name}_code DEPENDS ${out}/${name}.pb.h)
  add_dependencies(generated_code ${name}_code)
  add_library(${name}_proto STATIC ${out}/${name}.pb.cc)
  add_dependencies(${name}_proto ${name}_code)
  target_include_directories(${name}_proto SYSTEM PUBLIC ${out})
  target_link_libraries(${name}_proto PUBLIC protobuf::libprotobuf)
endforeach()
