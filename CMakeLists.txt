# The C++ core and its tests, without Node: `npm run test:native`. binding.gyp builds the addon.
cmake_minimum_required(VERSION 3.18)
project(shmkit LANGUAGES CXX)

set(SHMKIT_SANITIZE none CACHE STRING "none, address (which includes UBSan) or thread")
option(SHMKIT_PORTABLE "Take the path of POSIX systems other than Linux" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
add_compile_options(-fno-strict-aliasing -ffp-contract=off -Wall -Wextra)

if(SHMKIT_SANITIZE STREQUAL "none")
  # As the addon is built: the crash tests check the order in which the compiler left the stores.
  add_compile_options(-O3 -fPIC -fno-omit-frame-pointer -fvisibility=hidden)
elseif(SHMKIT_SANITIZE STREQUAL "address")
  set(sanitize -fsanitize=address,undefined -fno-sanitize-recover=all)
elseif(SHMKIT_SANITIZE STREQUAL "thread")
  set(sanitize -fsanitize=thread)
else()
  message(FATAL_ERROR "SHMKIT_SANITIZE must be none, address or thread, not ${SHMKIT_SANITIZE}")
endif()
if(sanitize)
  add_compile_options(${sanitize} -Og -g1 -fno-omit-frame-pointer)
  add_compile_definitions(SHMKIT_SANITIZED)
  add_link_options(${sanitize})
endif()

find_package(Threads REQUIRED)
find_package(doctest REQUIRED) # Debian: doctest-dev
include(doctest)

file(GLOB_RECURSE core RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS native/*.cc)
list(FILTER core EXCLUDE REGEX "^native/(bindings/|addon\\.cc$)")
# One system's part of native/os, as binding.gyp chooses it.
if(APPLE)
  set(others "linux/|portable/(clock|wait)")
elseif(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT SHMKIT_PORTABLE)
  set(others "darwin/|portable/")
else()
  set(others "darwin/|linux/")
endif()
list(FILTER core EXCLUDE REGEX "^native/os/(windows/|${others})")
file(GLOB_RECURSE tests RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS test/native/*.cc)

set(kernels ${core} ${tests})
list(FILTER kernels INCLUDE REGEX "/arrays/")
if(CMAKE_CROSSCOMPILING)
  # Only the kernels differ by architecture, and an emulator cannot trace stores as the rest need.
  set(core ${kernels})
  list(FILTER core INCLUDE REGEX "^native/")
  set(tests ${kernels} test/native/support/main.cc)
  list(FILTER tests INCLUDE REGEX "^test/")
  add_compile_definitions(SHMKIT_EMULATED)
elseif(SHMKIT_PORTABLE)
  # Only what calls the system differs. The tests of segments kill the writers of a table.
  list(FILTER core INCLUDE REGEX "/(os|segment|sync|memory|table)/")
  list(FILTER tests INCLUDE REGEX "/(os|segment|sync|support)/|/table/(client|validator)")
  list(FILTER tests EXCLUDE REGEX "/(journal_test|deaths|store_tracer)")
  add_compile_definitions(SHMKIT_PORTABLE)
  add_compile_options(-Og)
elseif(SHMKIT_SANITIZE STREQUAL "thread")
  # The kernels share nothing between threads but their arrays, where races are allowed.
  list(REMOVE_ITEM core ${kernels})
  list(REMOVE_ITEM tests ${kernels})
endif()

if(SHMKIT_SANITIZE STREQUAL "address" AND NOT SHMKIT_PORTABLE)
  include(test/fuzz/addon.cmake)
endif()

# The core comes first, so that the linker keeps its copy of each inline function.
add_executable(shmkit_tests ${core} ${tests})
target_include_directories(shmkit_tests PRIVATE native test/native)
target_compile_definitions(shmkit_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_link_libraries(shmkit_tests PRIVATE doctest::doctest Threads::Threads)
if(NOT sanitize AND NOT SHMKIT_PORTABLE)
  # Optimising the tests' own code as hard would only slow the build.
  set_source_files_properties(${tests} PROPERTIES COMPILE_OPTIONS -O1)
endif()
set_source_files_properties(test/native/support/main.cc PROPERTIES
  COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
# Reading these again is most of the time that a small file takes to compile.
target_precompile_headers(shmkit_tests PRIVATE <algorithm> <array> <cmath> <functional> <map>
  <memory> <mutex> <optional> <set> <string> <vector> <doctest/doctest.h>)

enable_testing()
doctest_discover_tests(shmkit_tests PROPERTIES TIMEOUT 600 SKIP_REGULAR_EXPRESSION "SKIPPED:")
