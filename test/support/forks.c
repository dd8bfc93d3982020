// An addon that forks, as some native libraries do. It has no exports: loading it is the call.
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

void* napi_register_module_v1(void* env, void* exports) {
  const int lingers = getenv("CHILD_LINGERS") != NULL;
  const pid_t child = fork();
  if (child == 0) {
    // A child that lingers ends when the test removes the file.
    while (lingers && access(getenv("CHILD_LINGERS"), F_OK) == 0) usleep(10000);
    exit(0);
  }
  if (!lingers) waitpid(child, NULL, 0);
  return exports;
}
