// Makes Linux's system calls behave as other systems are documented to. It is loaded with LD_PRELOAD,
// and IMITATE lists the behaviours. They apply to files whose path has "/disk/" in it.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define FAIL(code) (errno = (code), -1)

static int imitates(const char *behaviour) { return strstr(getenv("IMITATE") ?: "", behaviour) != 0; }

static int is_on_disk(int fd) {
  char link[32], path[4096] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
  return readlink(link, path, sizeof path - 1) > 0 && strstr(path, "/disk/");
}

// libuv makes every stat through this.
long syscall(long number, ...) {
  va_list list;
  long a[6];
  va_start(list, number);
  for (int i = 0; i < 6; i++) a[i] = va_arg(list, long);
  va_end(list);
  long result = REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
  if (number != SYS_statx || result != 0) return result;
  struct statx *stats = (void *)a[4];
  // FAT on macOS numbers a file by its first cluster, which an empty one lacks.
  if (imitates("fat-inodes") && S_ISREG(stats->stx_mode) && stats->stx_size == 0)
    stats->stx_ino = 999999999;
  // On macOS /dev/fd is a file system of its own.
  if (imitates("dev-fd") && strncmp((char *)a[1], "/dev/", 5) == 0) stats->stx_dev_minor += 99;
  return result;
}

static int locked_fd = -1;

int flock(int fd, int operation) {
  if (!is_on_disk(fd)) return REAL(flock)(fd, operation);
  if (imitates("no-locks")) return FAIL(ENOLCK);
  if (imitates("posix-locks")) {
    struct flock whole = {.l_type = operation & LOCK_EX ? F_WRLCK : F_RDLCK};
    return fcntl(fd, F_SETLK, &whole) == 0 ? 0 : FAIL(errno == EAGAIN ? EACCES : errno);
  }
  int result = REAL(flock)(fd, operation);
  if (result == 0) locked_fd = fd;
  return result;
}

static int is_locked(const struct stat *file) {
  struct stat locked;
  return fstat(locked_fd, &locked) == 0 && locked.st_ino == file->st_ino;
}

// An SMB lock is mandatory, even against its owner's other descriptors.
static int is_barred(int fd) {
  struct stat file;
  return imitates("smb") && fd != locked_fd && fstat(fd, &file) == 0 && is_locked(&file);
}

ssize_t read(int fd, void *to, size_t count) {
  return is_barred(fd) ? FAIL(EACCES) : REAL(read)(fd, to, count);
}

ssize_t pread64(int fd, void *to, size_t count, off64_t at) {
  return is_barred(fd) ? FAIL(EACCES) : REAL(pread64)(fd, to, count, at);
}

int rename(const char *from, const char *to) {
  static int tries;
  struct stat file;
  if (imitates("scanner") && ++tries < 4) return FAIL(tries == 1 ? EBUSY : EPERM);
  if (imitates("no-rename")) return FAIL(EIO);
  if (imitates("smb") && stat(from, &file) == 0 && is_locked(&file)) return FAIL(EBUSY);
  return REAL(rename)(from, to);
}

int fsync(int fd) { return imitates("no-sync") ? FAIL(EINVAL) : REAL(fsync)(fd); }
int fdatasync(int fd) { return imitates("no-sync") ? FAIL(EINVAL) : REAL(fdatasync)(fd); }

// kqueue tells of a named FIFO's bytes, and not that its last writer has closed it.
int epoll_pwait(int poller, struct epoll_event *events, int most, int timeout, const sigset_t *mask) {
  int count = REAL(epoll_pwait)(poller, events, most, timeout, mask), kept = 0;
  if (count <= 0 || !imitates("kqueue")) return count;
  for (int i = 0; i < count; i++) {
    if (is_on_disk(events[i].data.fd)) events[i].events &= ~EPOLLHUP;
    if (events[i].events != 0) events[kept++] = events[i];
  }
  return kept > 0 ? kept : (usleep(1000), FAIL(EINTR));
}
