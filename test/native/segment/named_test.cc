#include "segment/named.h"

#include <doctest/doctest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "os/wait.h"
#include "support/ensure.h"
#include "support/random.h"
#include "support/scratch_directory.h"
#include "support/threads.h"
#include "table/stamped.h"
#include "table/validator.h"

#ifdef __linux__
#include <sys/prctl.h>
#endif

namespace shmkit::test {
namespace {

constexpr Shape kShape = ShapeOf(Policy::kRefuse, 2);

// A process that runs until it is killed, at the end of the scope.
class Child {
 public:
  // Returns once `body` has called the function that it is given.
  explicit Child(const std::function<void(const std::function<void()>&)>& body) {
    std::array<int, 2> ends{};
    Ensure(pipe(ends.data()) == 0, "a pipe opens");
    pid_ = fork();
    Ensure(pid_ >= 0, "a process starts");
    if (pid_ == 0) Run(body, ends[1]);
    close(ends[1]);
    char byte = 0;
    CHECK(read(ends[0], &byte, 1) == 1);
    close(ends[0]);
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    int status = 0;
    kill(pid_, SIGKILL);
    waitpid(pid_, &status, 0);
    CHECK_MESSAGE((WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL), "it ran until killed");
  }

  void Pause() const {
    kill(pid_, SIGSTOP);
    waitpid(pid_, nullptr, WUNTRACED);
  }

 private:
  template <typename Body>
  [[noreturn]] static void Run(const Body& body, int ready) noexcept {
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    body([ready] { Ensure(write(ready, "", 1) == 1, "the parent listens"); });
    _exit(1);
  }

  pid_t pid_;
};

class Named {
 public:
  std::unique_ptr<Segment> Join(bool create = true, const char* name = "name") const {
    const Blueprint blueprint{"a table", SmallPayload(kShape)};
    return JoinNamed({directory_.path(), name, Client::kPatientMicros},
                     create ? &blueprint : nullptr);
  }
  bool FileExists() const { return access(PathOf("name").c_str(), F_OK) == 0; }
  std::string PathOf(const std::string& name) const { return directory_.PathOf(name + ".shmkit"); }

 private:
  ScratchDirectory directory_;
};

TEST_CASE_FIXTURE(Named, "a named segment lasts until its last user leaves") {
  CHECK(!Join(false));
  auto first = Join();
  first->payload().At<int>(0) = 7;
  auto second = Join(false);
  REQUIRE(!!second);
  first.reset();
  CHECK(second->payload().At<int>(0) == 7);
  CHECK(second->descriptor() == "a table");
  CHECK(FileExists());
  second.reset();
  CHECK(!FileExists());
}

TEST_CASE_FIXTURE(Named, "names that differ in case never share a segment") {
  const auto segment = Join();
  // Now "Name" leads to that file, as it does from the start where the file system ignores case.
  REQUIRE(std::rename(PathOf("name").c_str(), PathOf("Name").c_str()) == 0);
  CHECK_THROWS_WITH_AS(Join(true, "Name"), doctest::Contains("another name"), Failure);
  // An earlier build records no name.
  segment->memory().At<Header>(0).name_digest = 0;
  CHECK(Join(true, "Name")->header().id == segment->header().id);
}

TEST_CASE_FIXTURE(Named, "a segment whose users were all killed is replaced") {
  Child([&](const auto& ready) {
    const auto segment = Join();
    segment->payload().At<int>(0) = 7;
    ready();
    pause();
  });
  CHECK(FileExists());
  CHECK(Join()->payload().At<int>(0) == 0);
}

TEST_CASE_FIXTURE(Named, "threads that race to create and leave always meet in one segment") {
  RunThreads(4, [&](size_t) {
    for (int round = 0; round < 200; round++) {
      const auto first = Join();
      const auto second = Join(false);
      Ensure(second && first->header().id == second->header().id, "an open segment is found");
    }
  });
  CHECK(!FileExists());
}

TEST_CASE_FIXTURE(Named, "a paused process keeps its lock and a killed one loses it") {
  const auto segment = Join();
  RobustLock lock(segment->payload().At<LockState>(0), *segment);
  {
    const Child child([&](const auto& ready) {
      const auto own = Join();
      RobustLock(own->payload().At<LockState>(0), *own).TryAcquire();
      ready();
      for (;;) pause();
    });
    child.Pause();
    CHECK(lock.Acquire(10'000) == Acquisition::kTimedOut);
  }
  CHECK(lock.Acquire(0) == Acquisition::kTookOver);
}

TEST_CASE_FIXTURE(Named, "a table stays valid as its writers are killed") {
  Client survivor(Join(), kShape, Client::kPatientMicros);
  Random random(1);
  const auto write = [&](const std::function<void()>& ready) {
    Client client(Join(), kShape, Client::kPatientMicros);
    client.Increment("started", 1);
    for (ready();;) {
      const std::string key = Key(random.Below(30));
      client.Apply({{key, Stamped(key, static_cast<uint8_t>(random.Next()))}},
                   {Key(random.Below(30))});
    }
  };
  survivor.Increment("started", 0);
  for (int round = 1; round <= 25; round++) {
    {
      const Child first(write);
      os::Sleep(random.Below(500));
      const Child second(write);
      os::Sleep(random.Below(2000));
    }
    survivor.table.Size();
    const Census census = ValidateTable(survivor.segment->memory(), kShape);
    CHECK(census["started"].value == TextOf(2.0 * round));
    for (const auto& [key, stored] : census.entries) {
      Ensure(key == "started" || IsWhole(key, stored.value), "a value is whole");
    }
  }
  CHECK(survivor.segment->header().recoveries > 0);
}

}  // namespace
}  // namespace shmkit::test
