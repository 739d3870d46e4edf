// File descriptors: the console, and the host's files through semihosting.
#include "libc/io.h"
#include "thread/thread.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define FIRST_FILE 3

// Semihosting opens a file with one of fopen's modes. Not with "a": the host would ignore seeks.
enum {
    MODE_READ = 1,
    MODE_UPDATE = 3,
    MODE_CREATE = 7
};

static struct file {
    bool is_open;
    int flags;
    long handle, position;
} files[FOPEN_MAX];

static atomic_uint lock;

// The host's numbers agree with picolibc's up to ERANGE.
static int host_error(void)
{
    long error = bulk_host_call(HOST_ERRNO, 0, 0, 0, 0);
    return error < 0 ? ENOSYS : error == 0 || error > ERANGE ? EIO : (int)error;
}

static long host_open(const char *path, unsigned mode)
{
    return bulk_host_call(HOST_OPEN, (long)path, mode, (long)strlen(path), 0);
}

static int open_file(struct file *file, const char *path, int flags)
{
    bool writes = (flags & O_ACCMODE) != O_RDONLY, creates = flags & O_CREAT;
    long handle = creates && flags & O_TRUNC && !(flags & O_EXCL)
                      ? -1
                      : host_open(path, writes ? MODE_UPDATE : MODE_READ);
    if (handle < 0 && !creates)
        return host_error();
    if (handle >= 0 && (flags & O_TRUNC || (creates && flags & O_EXCL))) {
        bulk_host_call(HOST_CLOSE, handle, 0, 0, 0);
        if (creates && flags & O_EXCL)
            return EEXIST;
        handle = -1;
    }
    if (handle < 0 && (handle = host_open(path, MODE_CREATE)) < 0)
        return host_error();
    *file = (struct file){true, flags, handle, 0};
    return 0;
}

int open(const char *path, int flags, ...)
{
    bulk_lock(&lock);
    int descriptor = FIRST_FILE;
    while (descriptor < FOPEN_MAX && files[descriptor].is_open)
        descriptor++;
    int error = descriptor == FOPEN_MAX ? EMFILE : open_file(&files[descriptor], path, flags);
    bulk_unlock(&lock);
    return error ? bulk_posix_result(error) : descriptor;
}

static bool is_console(int descriptor)
{
    return descriptor >= 0 && descriptor < FIRST_FILE;
}

// Returns the file with the lock held, or NULL.
static struct file *acquire(int descriptor)
{
    bulk_lock(&lock);
    if (descriptor >= FIRST_FILE && descriptor < FOPEN_MAX && files[descriptor].is_open)
        return &files[descriptor];
    bulk_unlock(&lock);
    errno = is_console(descriptor) ? ESPIPE : EBADF;
    return NULL;
}

static long release(long result)
{
    bulk_unlock(&lock);
    return result;
}

static long length_of(const struct file *file)
{
    return bulk_host_call(HOST_LENGTH, file->handle, 0, 0, 0);
}

// With a negative `at`, at the file's own position. The host says how many bytes it left out.
static ssize_t transfer(unsigned operation, int descriptor, const void *bytes, size_t size, long at)
{
    struct file *file = acquire(descriptor);
    if (!file)
        return -1;
    if ((file->flags & O_ACCMODE) == (operation == HOST_READ ? O_WRONLY : O_RDONLY))
        return release(bulk_posix_result(EBADF));
    if (operation == HOST_WRITE && file->flags & O_APPEND)
        file->position = length_of(file);
    bulk_host_call(HOST_SEEK, file->handle, at < 0 ? file->position : at, 0, 0);
    long left = bulk_host_call(operation, file->handle, (long)bytes, (long)size, 0);
    if (left < 0 || (operation == HOST_WRITE && size && (size_t)left == size))
        return release(bulk_posix_result(host_error()));
    file->position += at < 0 ? (long)size - left : 0;
    return release((long)size - left);
}

ssize_t read(int descriptor, void *bytes, size_t size)
{
    if (descriptor == STDIN_FILENO)
        return bulk_console_read(bytes, size);
    return transfer(HOST_READ, descriptor, bytes, size, -1);
}

ssize_t write(int descriptor, const void *bytes, size_t size)
{
    static atomic_uint console_lock;
    if (!is_console(descriptor))
        return transfer(HOST_WRITE, descriptor, bytes, size, -1);
    bulk_lock(&console_lock);
    bulk_console_write(descriptor, bytes, size);
    bulk_unlock(&console_lock);
    return (ssize_t)size;
}

ssize_t pread(int descriptor, void *bytes, size_t size, off_t at)
{
    return at < 0 ? bulk_posix_result(EINVAL)
                  : transfer(HOST_READ, descriptor, bytes, size, (long)at);
}

ssize_t pwrite(int descriptor, const void *bytes, size_t size, off_t at)
{
    return at < 0 ? bulk_posix_result(EINVAL)
                  : transfer(HOST_WRITE, descriptor, bytes, size, (long)at);
}

off_t lseek(int descriptor, off_t offset, int whence)
{
    struct file *file = acquire(descriptor);
    if (!file)
        return -1;
    offset += whence == SEEK_CUR ? file->position : whence == SEEK_END ? length_of(file) : 0;
    if (offset < 0 || offset != (long)offset || whence < SEEK_SET || whence > SEEK_END)
        return release(bulk_posix_result(EINVAL));
    return release(file->position = (long)offset);
}

int close(int descriptor)
{
    struct file *file = is_console(descriptor) ? NULL : acquire(descriptor);
    if (!file)
        return is_console(descriptor) ? 0 : -1;
    file->is_open = false;
    return release(
        bulk_host_call(HOST_CLOSE, file->handle, 0, 0, 0) ? bulk_posix_result(host_error()) : 0);
}

int fstat(int descriptor, struct stat *status)
{
    *status = (struct stat){.st_mode = S_IFCHR | 0666, .st_nlink = 1, .st_blksize = PAGE_BYTES};
    struct file *file = is_console(descriptor) ? NULL : acquire(descriptor);
    if (!file)
        return is_console(descriptor) ? 0 : -1;
    status->st_mode = S_IFREG | 0666;
    status->st_size = length_of(file);
    return release(0);
}

int stat(const char *path, struct stat *status)
{
    int descriptor = open(path, O_RDONLY);
    return descriptor < 0 ? -1 : fstat(descriptor, status) | close(descriptor);
}

int access(const char *path, int mode)
{
    int descriptor = open(path, mode & W_OK ? O_RDWR : O_RDONLY);
    return descriptor < 0 ? -1 : close(descriptor);
}

int isatty(int descriptor)
{
    return is_console(descriptor);
}

int fsync(int descriptor)
{
    struct stat status;
    return fstat(descriptor, &status);
}

int unlink(const char *path)
{
    long failed = bulk_host_call(HOST_REMOVE, (long)path, (long)strlen(path), 0, 0);
    return bulk_posix_result(failed ? host_error() : 0);
}

int rename(const char *from, const char *to)
{
    long failed =
        bulk_host_call(HOST_RENAME, (long)from, (long)strlen(from), (long)to, (long)strlen(to));
    return bulk_posix_result(failed ? host_error() : 0);
}
