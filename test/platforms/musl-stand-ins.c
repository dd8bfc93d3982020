// What Debian's libstdc++.a expects of glibc, and musl lacks. See musl.js.
#include <pthread.h>
#include <stdlib.h>
#include <sys/auxv.h>

char __libc_single_threaded = 0;
void* __dso_handle = &__dso_handle;

unsigned long __getauxval(unsigned long type) { return getauxval(type); }

// Finds nothing, so this library cannot unwind. The addon has an unwinder of its own.
int _dl_find_object(void* address, void* result) { return -1; }

struct destructor {
  void (*destroy)(void*);
  void* object;
  struct destructor* next;
};

static pthread_key_t destructors;

static void run_destructors(void* first) {
  for (struct destructor *each = first, *next; each != NULL; each = next) {
    next = each->next;
    each->destroy(each->object);
    free(each);
  }
}

__attribute__((constructor)) static void create_key(void) {
  pthread_key_create(&destructors, run_destructors);
}

int __cxa_thread_atexit_impl(void (*destroy)(void*), void* object, void* library) {
  struct destructor* first = malloc(sizeof *first);
  if (first == NULL) return -1;
  *first = (struct destructor){destroy, object, pthread_getspecific(destructors)};
  return pthread_setspecific(destructors, first);
}
