find_package(benchmark REQUIRED)
find_package(ZLIB REQUIRED)
find_library(NS3_CORE_LIBRARY ns3-core)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(linklab_bench ${sources})
target_link_libraries(linklab_bench PRIVATE core coding benchmark::benchmark yaml-cpp ZLIB::ZLIB Threads::Threads)
target_compile_definitions(linklab_bench PRIVATE LINKLAB_PROGRAM="$<TARGET_FILE:linklab>" LINKLAB_ROOT="${PROJECT_SOURCE_DIR}")
add_dependencies(linklab_bench linklab)
linklab_warnings(linklab_bench)

# These are programs of their own, so that nothing else pays for loading ns-3.
if(NS3_CORE_LIBRARY)
  add_executable(ns3_queue ns3/queue.cpp)
  target_link_libraries(ns3_queue PRIVATE ${NS3_CORE_LIBRARY})
  add_executable(ns3_tcp ns3/tcp.cpp)
  target_link_libraries(ns3_tcp PRIVATE ${NS3_CORE_LIBRARY} ns3-network ns3-internet ns3-point-to-point ns3-applications
    ns3-traffic-control)
  target_compile_definitions(linklab_bench PRIVATE NS3_PROGRAM="$<TARGET_FILE:ns3_queue>" NS3_TCP_PROGRAM="$<TARGET_FILE:ns3_tcp>")
  add_dependencies(linklab_bench ns3_queue ns3_tcp)
endif()
