// What the static C++ runtime asks of a glibc newer than the floor.
#include <pthread.h>
#include <stdlib.h>

// Saying no only costs some atomic operations.
char __libc_single_threaded = 0;

// The destructors of a thread's thread_local objects, newest first.
typedef struct Cleanup {
  void (*destroy)(void*);
  void* object;
  struct Cleanup* earlier;
} Cleanup;

static pthread_key_t key;

static void cleanUp(void* newest) {
  for (Cleanup *each = newest, *earlier; each != NULL; each = earlier) {
    earlier = each->earlier;
    each->destroy(each->object);
    free(each);
  }
}

__attribute__((constructor)) static void createKey(void) {
  if (pthread_key_create(&key, cleanUp) != 0) abort();
}

int __cxa_thread_atexit_impl(void (*destroy)(void*), void* object, void* library) {
  (void)library;
  Cleanup* cleanup = malloc(sizeof(Cleanup));
  if (cleanup == NULL) return -1;
  *cleanup = (Cleanup){destroy, object, pthread_getspecific(key)};
  return pthread_setspecific(key, cleanup);
}
