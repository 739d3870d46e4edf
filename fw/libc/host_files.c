// The host's files. bulksim serves the BULK_FS_ calls of <bulk/semihosting.h>. Any other host has
// only standard semihosting, with which plain files work and the rest fails with ENOSYS.
#include "kernel/console.h"
#include "libc/file.h"

#include <string.h>

// Standard semihosting opens a file with one of fopen's modes. Not with "a": the host would ignore
// seeks.
enum {
    MODE_READ = 1,
    MODE_UPDATE = 3,
    MODE_CREATE = 7
};

atomic_uint bulk_umask = 022;

long bulk_host_result(long result)
{
    switch (-result) {
    case BULK_HOST_ENAMETOOLONG:
        return -ENAMETOOLONG;
    case BULK_HOST_ENOSYS:
        return -ENOSYS;
    case BULK_HOST_ENOTEMPTY:
        return -ENOTEMPTY;
    case BULK_HOST_ELOOP:
        return -ELOOP;
    case BULK_HOST_EOVERFLOW:
        return -EOVERFLOW;
    default:
        return result < -BULK_HOST_LAST_COMMON_ERROR ? -EIO : result;
    }
}

int bulk_host_error(void)
{
    long error = BULK_HOST_CALL(BULK_SYS_ERRNO, 0);
    return error < 0 ? -ENOSYS : error == 0 ? -EIO : bulk_host_result(-error);
}

// Fills the three words of a path. The caller puts back `*held`, if it is not NULL.
static int describe_path(long *words, int directory, const char *path, struct file **held)
{
    *held = NULL;
    words[0] = BULK_HOST_CWD;
    words[1] = (long)path;
    words[2] = path ? (long)strlen(path) : 0;
    if (!bulk_machine.has_semihosting)
        return -ENOSYS;
    if (path && (directory == AT_FDCWD || *path == '/'))
        return 0;
    if (!(*held = bulk_file_get(directory)))
        return -EBADF;
    words[0] = (*held)->handle;
    return (*held)->kind == &bulk_host_file_kind ? 0 : path ? -ENOTDIR : -EINVAL;
}

long bulk_host_path_call(unsigned operation, int directory, const char *path, long flags,
                         long first, long second)
{
    long block[] = {0, 0, 0, path ? flags : flags | BULK_HOST_EMPTY_NAME, first, second};
    struct file *held;
    long result = describe_path(block, directory, path, &held);
    if (!result)
        result = bulk_host_result(bulk_host_call(operation, block));
    if (held)
        bulk_file_put(held);
    return result;
}

long bulk_host_two_path_call(unsigned operation, int from_directory, const char *from,
                             int to_directory, const char *to)
{
    long block[6];
    struct file *held[2] = {NULL, NULL};
    long result = describe_path(block, from_directory, from, &held[0]);
    if (!result)
        result = describe_path(block + 3, to_directory, to, &held[1]);
    if (!result)
        result = bulk_host_result(bulk_host_call(operation, block));
    for (int i = 0; i < 2; i++)
        if (held[i])
            bulk_file_put(held[i]);
    return result;
}

// A standard host says how many bytes it left out.
static long transfer_plainly(unsigned operation, const struct file *file, const void *bytes,
                             size_t size, long at)
{
    BULK_HOST_CALL(BULK_SYS_SEEK, file->handle, at);
    long left = BULK_HOST_CALL(operation, file->handle, (long)bytes, (long)size);
    if (left < 0 || (operation == BULK_SYS_WRITE && size && (size_t)left == size))
        return bulk_host_error();
    return (long)size - left;
}

static long read_file(struct file *file, void *bytes, size_t size, long at)
{
    if (!bulk_machine.has_semihosting)
        return transfer_plainly(BULK_SYS_READ, file, bytes, size, at);
    return bulk_host_result(BULK_HOST_CALL(BULK_FS_READ, file->handle, (long)bytes, size, at));
}

static long write_file(struct file *file, const void *bytes, size_t size, long at)
{
    if (!bulk_machine.has_semihosting)
        return transfer_plainly(BULK_SYS_WRITE, file, bytes, size, at);
    return bulk_host_result(BULK_HOST_CALL(BULK_FS_WRITE, file->handle, (long)bytes, size, at));
}

static long size_of_file(struct file *file)
{
    long size = BULK_HOST_CALL(BULK_SYS_FLEN, file->handle);
    return size < 0 ? bulk_host_error() : size;
}

static int truncate_file(struct file *file, long size)
{
    if (!bulk_machine.has_semihosting)
        return size == size_of_file(file) ? 0 : -ENOSYS;
    return bulk_host_result(BULK_HOST_CALL(BULK_FS_TRUNCATE, file->handle, size));
}

static struct timespec time_of(struct bulk_host_time time)
{
    return (struct timespec){time.seconds, (long)time.nanoseconds};
}

// ino_t has 16 bits, so the rest of the serial number goes into the device's.
static void convert_status(const struct bulk_host_status *from, struct stat *to)
{
    *to = (struct stat){.st_dev = 1 + (from->serial >> 16),
                        .st_ino = from->serial,
                        .st_mode = from->mode,
                        .st_nlink = from->links,
                        .st_size = from->size,
                        .st_atim = time_of(from->accessed),
                        .st_mtim = time_of(from->modified),
                        .st_ctim = time_of(from->changed),
                        .st_blksize = PAGE_BYTES,
                        .st_blocks = (from->size + 511) / 512};
}

static int status_of_file(struct file *file, struct stat *status)
{
    struct bulk_host_status answer = {.serial = file->handle, .mode = S_IFREG | 0666, .links = 1};
    long result = bulk_machine.has_semihosting
                      ? bulk_host_result(BULK_HOST_CALL(BULK_FS_STATUS, file->handle, 0, 0,
                                                        BULK_HOST_EMPTY_NAME, (long)&answer))
                      : (long)(answer.size = size_of_file(file));
    convert_status(&answer, status);
    return result < 0 ? result : 0;
}

static int close_file(struct file *file)
{
    return BULK_HOST_CALL(BULK_SYS_CLOSE, file->handle) ? bulk_host_error() : 0;
}

const struct file_kind bulk_host_file_kind = {
    .type = S_IFREG,
    .read = read_file,
    .write = write_file,
    .size = size_of_file,
    .truncate = truncate_file,
    .status = status_of_file,
    .close = close_file,
};

static long open_in_mode(const char *path, unsigned mode)
{
    long handle = BULK_HOST_CALL(BULK_SYS_OPEN, (long)path, mode, (long)strlen(path));
    return handle < 0 ? bulk_host_error() : handle;
}

// Whether the file exists has to be tried first, because the mode that creates also empties.
static long open_plainly(const char *path, int flags)
{
    bool writes = (flags & O_ACCMODE) != O_RDONLY, creates = flags & O_CREAT;
    long handle = open_in_mode(path, writes ? MODE_UPDATE : MODE_READ);
    if (handle < 0)
        return creates ? open_in_mode(path, MODE_CREATE) : handle;
    bool must_be_new = creates && flags & O_EXCL;
    if (!must_be_new && !(flags & O_TRUNC))
        return handle;
    BULK_HOST_CALL(BULK_SYS_CLOSE, handle);
    return must_be_new ? -EEXIST : open_in_mode(path, MODE_CREATE);
}

static long host_flags(int flags)
{
    int access = flags & O_ACCMODE;
    bool must_be_new = flags & O_CREAT && flags & O_EXCL;
    return (access != O_WRONLY ? BULK_HOST_READ : 0) | (access != O_RDONLY ? BULK_HOST_WRITE : 0) |
           (flags & O_CREAT ? BULK_HOST_CREATE : 0) | (must_be_new ? BULK_HOST_EXCLUSIVE : 0) |
           (flags & O_TRUNC ? BULK_HOST_TRUNCATE : 0) |
           (flags & O_DIRECTORY ? BULK_HOST_DIRECTORY : 0) |
           (flags & O_NOFOLLOW || must_be_new ? BULK_HOST_NO_FOLLOW : 0);
}

int bulk_open(int directory, const char *path, int flags, mode_t mode)
{
    if (!path)
        return -EFAULT;
    if (bulk_is_device(path))
        return bulk_open_device(path, flags);
    long handle;
    if (bulk_machine.has_semihosting)
        handle = bulk_host_path_call(BULK_FS_OPEN, directory, path, host_flags(flags),
                                     mode & ~load_relaxed(&bulk_umask), 0);
    else
        handle = directory != AT_FDCWD || flags & O_DIRECTORY ? -ENOSYS : open_plainly(path, flags);
    if (handle < 0)
        return handle;
    return bulk_file_add(
        &(struct file){.kind = &bulk_host_file_kind, .flags = flags, .handle = handle});
}

int bulk_host_status(int directory, const char *path, long flags, struct stat *status)
{
    struct bulk_host_status answer;
    long result = bulk_host_path_call(BULK_FS_STATUS, directory, path, flags, (long)&answer, 0);
    if (!result)
        convert_status(&answer, status);
    return result;
}
