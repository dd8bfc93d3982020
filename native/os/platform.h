// Chooses between Linux's own calls and the portable path, which keeps to POSIX.1-2024.
// Every other system takes that path, and so does Linux if the build defines SHMKIT_PORTABLE.
#pragma once

#if !defined(__linux__) && !defined(SHMKIT_PORTABLE)
#define SHMKIT_PORTABLE
#endif
