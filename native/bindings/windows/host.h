#pragma once

namespace shmkit::bindings {

// A function of the program that has loaded the addon, whatever its file is called. Null if it
// has none of that name.
void* FindInHost(const char* name);

}  // namespace shmkit::bindings
