# The addon under ASan and UBSan, for `npm run test:fuzz`. The "address" build of CMakeLists.txt
# includes this, so that the core is compiled once for the addon and the C++ tests together.
set(SHMKIT_NODE_HEADERS "" CACHE STRING "The directories of node_api.h and napi.h")

add_library(shmkit_core OBJECT ${core})
target_include_directories(shmkit_core PRIVATE native)
target_compile_options(shmkit_core PRIVATE -fPIC -fvisibility=hidden)
set(core $<TARGET_OBJECTS:shmkit_core>)

file(GLOB bindings CONFIGURE_DEPENDS native/addon.cc native/bindings/*.cc native/bindings/posix/*.cc)
add_library(shmkit_addon MODULE EXCLUDE_FROM_ALL ${core} ${bindings})
set_target_properties(shmkit_addon PROPERTIES PREFIX "" OUTPUT_NAME shmkit SUFFIX .node)
target_include_directories(shmkit_addon PRIVATE native)
target_include_directories(shmkit_addon SYSTEM PRIVATE ${SHMKIT_NODE_HEADERS})
target_compile_options(shmkit_addon PRIVATE -fPIC -fvisibility=hidden)
# These are binding.gyp's.
target_compile_definitions(shmkit_addon PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS
  NODE_ADDON_API_DISABLE_DEPRECATED NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_link_options(shmkit_addon PRIVATE -Wl,-z,nodelete)
target_link_libraries(shmkit_addon PRIVATE Threads::Threads)
