// Linked into the glibc prebuilds. The headers of a newer toolchain refer to a few symbols that
// glibc 2.28 and the libstdc++ of GCC 8 lack, so the binary gets private definitions of them.
// The linker drops those that go unused. If `npm run prebuild` names another, avoid it or add it.
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <memory>
#include <new>
#include <typeinfo>

#if !defined(__x86_64__) && !defined(__aarch64__)
#error "The stat calls below need glibc's struct stat to be the kernel's"
#endif

// The names are given to the assembler, since the headers have already declared them as public.
#pragma GCC visibility push(hidden)

// glibc 2.32. Zero means that there may be other threads, which in Node there always are.
char single_threaded __asm__("__libc_single_threaded") = 0;

// glibc 2.33. Until then, these were inline functions in the headers.
int stat_at(int directory, const char* path, void* status, int flags) __asm__("fstatat64");
int stat_at(int directory, const char* path, void* status, int flags) {
  return static_cast<int>(syscall(SYS_newfstatat, directory, path, status, flags));
}

int stat_path(const char* path, void* status) __asm__("stat64");
int stat_path(const char* path, void* status) { return stat_at(AT_FDCWD, path, status, 0); }

int stat_link(const char* path, void* status) __asm__("lstat64");
int stat_link(const char* path, void* status) {
  return stat_at(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);
}

int stat_descriptor(int descriptor, void* status) __asm__("fstat64");
int stat_descriptor(int descriptor, void* status) {
  return static_cast<int>(syscall(SYS_fstat, descriptor, status));
}

// GCC 9: std::_Sp_make_shared_tag::_S_eq, which make_shared calls when compiled without RTTI.
bool is_make_shared_tag(const std::type_info& type) __asm__(
    "_ZNSt19_Sp_make_shared_tag5_S_eqERKSt9type_info");
bool is_make_shared_tag(const std::type_info& type) {
  return type == typeid(std::_Sp_make_shared_tag);
}

// GCC 11: std::__throw_bad_array_new_length, which std::allocator calls.
[[noreturn]] void throw_bad_length() __asm__("_ZSt28__throw_bad_array_new_lengthv");
void throw_bad_length() { throw std::bad_array_new_length(); }

#pragma GCC visibility pop
