// The calls that take a file's name.
#include "kernel/console.h"
#include "libc/file.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>
#include <utime.h>

static long following(int flags)
{
    return flags & AT_SYMLINK_NOFOLLOW ? BULK_HOST_NO_FOLLOW : 0;
}

static int call(unsigned operation, int directory, const char *path, long flags, long operand)
{
    return bulk_posix_count(bulk_host_path_call(operation, directory, path, flags, operand, 0));
}

static int open_with(int directory, const char *path, int flags, va_list rest)
{
    pthread_testcancel();
    return bulk_posix_count(
        bulk_open(directory, path, flags, flags & O_CREAT ? va_arg(rest, mode_t) : 0));
}

int open(const char *path, int flags, ...)
{
    va_list rest;
    va_start(rest, flags);
    int descriptor = open_with(AT_FDCWD, path, flags, rest);
    va_end(rest);
    return descriptor;
}

int openat(int directory, const char *path, int flags, ...)
{
    va_list rest;
    va_start(rest, flags);
    int descriptor = open_with(directory, path, flags, rest);
    va_end(rest);
    return descriptor;
}

int creat(const char *path, mode_t mode)
{
    return open(path, O_WRONLY | O_CREAT | O_TRUNC, mode);
}

// A device, and any file of a standard host, has to be opened to learn about it.
static bool needs_opening(const char *path)
{
    return !bulk_machine.has_semihosting || bulk_is_device(path);
}

int fstatat(int directory, const char *path, struct stat *status, int flags)
{
    if (flags & AT_EMPTY_PATH && !*path)
        return fstat(directory, status);
    if (!needs_opening(path))
        return bulk_posix_count(bulk_host_status(directory, path, following(flags), status));
    int descriptor = bulk_open(directory, path, O_RDONLY, 0);
    if (descriptor < 0)
        return bulk_posix_count(descriptor);
    int result = fstat(descriptor, status);
    bulk_close(descriptor);
    return result;
}

int stat(const char *path, struct stat *status)
{
    return fstatat(AT_FDCWD, path, status, 0);
}

int lstat(const char *path, struct stat *status)
{
    return fstatat(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);
}

int faccessat(int directory, const char *path, int mode, int flags)
{
    if (!needs_opening(path))
        return call(BULK_FS_ACCESS, directory, path, following(flags), mode);
    int descriptor = bulk_open(directory, path, mode & W_OK ? O_RDWR : O_RDONLY, 0);
    return bulk_posix_count(descriptor < 0 ? descriptor : bulk_close(descriptor));
}

int access(const char *path, int mode)
{
    return faccessat(AT_FDCWD, path, mode, 0);
}

int truncate(const char *path, off_t size)
{
    int descriptor = bulk_open(AT_FDCWD, path, O_WRONLY, 0);
    if (descriptor < 0)
        return bulk_posix_count(descriptor);
    int result = ftruncate(descriptor, size);
    bulk_close(descriptor);
    return result;
}

// Entries

int unlinkat(int directory, const char *path, int flags)
{
    if (bulk_machine.has_semihosting || directory != AT_FDCWD || flags)
        return call(BULK_FS_REMOVE, directory, path, flags & AT_REMOVEDIR ? BULK_HOST_DIRECTORY : 0,
                    0);
    long failed = BULK_HOST_CALL(BULK_SYS_REMOVE, (long)path, (long)strlen(path));
    return bulk_posix_count(failed ? bulk_host_error() : 0);
}

int unlink(const char *path)
{
    return unlinkat(AT_FDCWD, path, 0);
}

int rmdir(const char *path)
{
    return unlinkat(AT_FDCWD, path, AT_REMOVEDIR);
}

int remove(const char *path)
{
    int failed = unlinkat(AT_FDCWD, path, 0);
    return failed && errno == EISDIR ? unlinkat(AT_FDCWD, path, AT_REMOVEDIR) : failed;
}

int renameat(int from_directory, const char *from, int to_directory, const char *to)
{
    return bulk_posix_count(
        bulk_host_two_path_call(BULK_FS_RENAME, from_directory, from, to_directory, to));
}

int rename(const char *from, const char *to)
{
    if (bulk_machine.has_semihosting)
        return renameat(AT_FDCWD, from, AT_FDCWD, to);
    long failed =
        BULK_HOST_CALL(BULK_SYS_RENAME, (long)from, (long)strlen(from), (long)to, (long)strlen(to));
    return bulk_posix_count(failed ? bulk_host_error() : 0);
}

int linkat(int from_directory, const char *from, int to_directory, const char *to, int flags)
{
    return bulk_posix_count(
        flags ? -EINVAL
              : bulk_host_two_path_call(BULK_FS_LINK, from_directory, from, to_directory, to));
}

int link(const char *from, const char *to)
{
    return linkat(AT_FDCWD, from, AT_FDCWD, to, 0);
}

int mkdirat(int directory, const char *path, mode_t mode)
{
    return call(BULK_FS_MAKE_FOLDER, directory, path, BULK_HOST_NO_FOLLOW,
                mode & ~load_relaxed(&bulk_umask));
}

int mkdir(const char *path, mode_t mode)
{
    return mkdirat(AT_FDCWD, path, mode);
}

ssize_t readlinkat(int directory, const char *path, char *text, size_t size)
{
    return bulk_posix_count(bulk_host_path_call(BULK_FS_READ_LINK, directory, path,
                                                BULK_HOST_NO_FOLLOW, (long)text, (long)size));
}

ssize_t readlink(const char *path, char *text, size_t size)
{
    return readlinkat(AT_FDCWD, path, text, size);
}

// The working directory

// With no buffer, into a new one.
static char *resolve(const char *path, char *buffer, size_t size)
{
    char *name = buffer ? buffer : malloc(size);
    if (name && bulk_posix_count(
                    bulk_host_path_call(BULK_FS_RESOLVE, AT_FDCWD, path, 0, (long)name, size)) > 0)
        return name;
    if (!buffer)
        free(name);
    return NULL;
}

char *realpath(const char *path, char *buffer)
{
    return resolve(path, buffer, PATH_MAX);
}

char *getcwd(char *buffer, size_t size)
{
    if (buffer && !size) {
        errno = EINVAL;
        return NULL;
    }
    return resolve(".", buffer, size ? size : PATH_MAX);
}

char *get_current_dir_name(void)
{
    return resolve(".", NULL, PATH_MAX);
}

int chdir(const char *path)
{
    return call(BULK_FS_ENTER, AT_FDCWD, path, 0, 0);
}

int fchdir(int descriptor)
{
    return call(BULK_FS_ENTER, descriptor, ".", 0, 0);
}

// Modes, owners and times

mode_t umask(mode_t mask)
{
    return atomic_exchange(&bulk_umask, mask & ACCESSPERMS);
}

int fchmodat(int directory, const char *path, mode_t mode, int flags)
{
    return call(BULK_FS_SET_MODE, directory, path, following(flags), mode);
}

int chmod(const char *path, mode_t mode)
{
    return fchmodat(AT_FDCWD, path, mode, 0);
}

int fchmod(int descriptor, mode_t mode)
{
    return fchmodat(descriptor, NULL, mode, 0);
}

// Every file belongs to user 0, who is the only one, and cannot be given away.
static int keep_owner(int failed, uid_t user, gid_t group)
{
    bool changes = (user && user != (uid_t)-1) || (group && group != (gid_t)-1);
    return failed ? failed : bulk_posix_result(changes ? EPERM : 0);
}

int chown(const char *path, uid_t user, gid_t group)
{
    return keep_owner(stat(path, &(struct stat){0}), user, group);
}

int lchown(const char *path, uid_t user, gid_t group)
{
    return keep_owner(lstat(path, &(struct stat){0}), user, group);
}

int fchown(int descriptor, uid_t user, gid_t group)
{
    return keep_owner(fstat(descriptor, &(struct stat){0}), user, group);
}

_Static_assert(UTIME_NOW == BULK_HOST_TIME_NOW && UTIME_OMIT == BULK_HOST_TIME_KEEP, "passed on");

int utimensat(int directory, const char *path, const struct timespec times[2], int flags)
{
    struct bulk_host_time given[2] = {{0, UTIME_NOW}, {0, UTIME_NOW}};
    for (int i = 0; times && i < 2; i++)
        given[i] = (struct bulk_host_time){times[i].tv_sec, times[i].tv_nsec};
    return call(BULK_FS_SET_TIMES, directory, path, following(flags), (long)given);
}

int futimens(int descriptor, const struct timespec times[2])
{
    return utimensat(descriptor, NULL, times, 0);
}

int futimesat(int directory, const char *path, const struct timeval times[2])
{
    struct timespec exact[2];
    for (int i = 0; times && i < 2; i++)
        exact[i] = (struct timespec){times[i].tv_sec, times[i].tv_usec * 1000};
    return utimensat(directory, path, times ? exact : NULL, 0);
}

int utimes(const char *path, const struct timeval times[2])
{
    return futimesat(AT_FDCWD, path, times);
}

int futimes(int descriptor, const struct timeval times[2])
{
    return futimesat(descriptor, NULL, times);
}

int utime(const char *path, const struct utimbuf *times)
{
    return utimes(path, times ? (struct timeval[]){{times->actime, 0}, {times->modtime, 0}} : NULL);
}
