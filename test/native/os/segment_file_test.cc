#include "os/segment_file.h"

#include <doctest/doctest.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>

#include "failure.h"
#include "support/scratch_directory.h"
#include "support/threads.h"

#ifdef __linux__
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#endif

namespace shmkit::test {
namespace {

struct Files {
  std::shared_ptr<os::SegmentFile> Open() const {
    return os::SegmentFile::Open(scratch.Open(), "file", true);
  }

  void CheckReserved(const os::SegmentFile& file, uint64_t bytes) const {
    constexpr uint64_t kBlockBytes = 512;
    struct stat status {};
    REQUIRE(stat(scratch.PathOf("file").c_str(), &status) == 0);
    CHECK(static_cast<uint64_t>(status.st_blocks) * kBlockBytes >= bytes);
    const auto mapping = file.Map();
    REQUIRE(mapping->size() == bytes);
    CHECK(std::all_of(mapping->data(), mapping->data() + bytes, [](uint8_t b) { return b == 0; }));
  }

  ScratchDirectory scratch;
};

// Several steps of Reserve, and no whole number of pages.
constexpr uint64_t kOddBytes = (uint64_t{5} << 20) + 12'345;

TEST_CASE_FIXTURE(Files, "a claim excludes its own process, and outlasts other descriptors") {
  const auto holder = Open();
  REQUIRE(holder->TryClaim(3));
  CHECK_FALSE(holder->IsClaimedByOthers(3, 1));
  // Each of these closes the file again, which would drop a lock that the process owned.
  CHECK_FALSE(Open()->TryClaim(3));
  CHECK(Open()->IsClaimedByOthers(0, 8));
  CHECK_FALSE(Open()->IsClaimedByOthers(4, 8));
  holder->Release(3);
  CHECK(Open()->TryClaim(3));
}

TEST_CASE_FIXTURE(Files, "reserving leaves zeros and no holes") {
  const auto file = Open();
  REQUIRE(file->Reserve(kOddBytes));
  CheckReserved(*file, kOddBytes);
}

TEST_CASE_FIXTURE(Files, "reserving past a limit fails") {
  rlimit before{};
  REQUIRE(getrlimit(RLIMIT_FSIZE, &before) == 0);
  const rlimit low{kOddBytes - 1, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);  // As Node does.
  REQUIRE(setrlimit(RLIMIT_FSIZE, &low) == 0);
  const bool reserved = Open()->Reserve(kOddBytes);
  setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);
  CHECK_FALSE(reserved);
}

#ifdef __linux__

// Runs `body` on a thread for which one system call fails, as it would on a lesser system.
void RunWithout(uint32_t call, uint32_t error, const std::function<void()>& body) {
  std::array<sock_filter, 4> filter{{
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  }};
  const sock_fprog program{filter.size(), filter.data()};
  RunThreads(1, [&](size_t) {
    Ensure(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
               prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0,
           "a thread can filter its own system calls");
    body();
  });
}

TEST_CASE_FIXTURE(Files, "a system without the locks is refused, and proves nobody dead") {
  const auto file = Open();
  CHECK_THROWS_WITH_AS(RunWithout(SYS_fcntl, EINVAL, [&] { file->TryClaim(0); }),
                       doctest::Contains("no open file description locks"), Failure);
  RunWithout(SYS_fcntl, EINVAL, [&] { Ensure(file->IsClaimedByOthers(0, 1), "doubt is a yes"); });
}

TEST_CASE_FIXTURE(Files, "space is reserved on a file system that cannot preallocate") {
  const auto file = Open();
  RunWithout(SYS_fallocate, EOPNOTSUPP, [&] { Ensure(file->Reserve(kOddBytes), "there is room"); });
  CheckReserved(*file, kOddBytes);
}

#endif

}  // namespace
}  // namespace shmkit::test
