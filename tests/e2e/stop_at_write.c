/* Preloaded into the program under test. It counts the calls that change a file, and at the one that
 * STOP_AT_WRITE names it kills the process; or, if DISK_FULL is set, it fails every write from there on. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

static atomic_int calls;

static int is_disk_full(void) {
    if (++calls < atoi(getenv("STOP_AT_WRITE"))) return 0;
    if (!getenv("DISK_FULL")) kill(getpid(), SIGKILL);
    errno = ENOSPC;
    return 1;
}

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

ssize_t write(int file, const void *bytes, size_t count) {
    if (file > STDERR_FILENO && is_disk_full()) return -1;
    return REAL(write)(file, bytes, count);
}

ssize_t pwrite64(int file, const void *bytes, size_t count, off64_t offset) {
    if (is_disk_full()) return -1;
    return REAL(pwrite64)(file, bytes, count, offset);
}

/* These need no room, so they are only places to be killed at. */

int fsync(int file) {
    is_disk_full();
    return REAL(fsync)(file);
}

int ftruncate64(int file, off64_t length) {
    is_disk_full();
    return REAL(ftruncate64)(file, length);
}

int unlink(const char *path) {
    is_disk_full();
    return REAL(unlink)(path);
}

int unlinkat(int folder, const char *path, int flags) {
    is_disk_full();
    return REAL(unlinkat)(folder, path, flags);
}
