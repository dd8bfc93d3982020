#include "os/random.h"

#include "os/windows/win32.h"

// RtlGenRandom, which libuv uses too. It needs no library that is not loaded already.
extern "C" BOOLEAN NTAPI SystemFunction036(PVOID buffer, ULONG bytes);

namespace shmkit::os {

void FillRandom(void* out, size_t bytes) {
  if (!SystemFunction036(out, static_cast<ULONG>(bytes)))
    ThrowLastError("read random bytes from", "the system");
}

}  // namespace shmkit::os
