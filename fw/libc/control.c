// What a program can ask of an open file besides its bytes: status, size, flags and locks.
#include "libc/file.h"

#include <stdarg.h>
#include <sys/ioctl.h>
#include <unistd.h>

int bulk_file_status(struct file *file, struct stat *status)
{
    *status =
        (struct stat){.st_mode = file->kind->type | 0666, .st_nlink = 1, .st_blksize = PAGE_BYTES};
    return file->kind->status ? file->kind->status(file, status) : 0;
}

int fstat(int descriptor, struct stat *status)
{
    struct file *file = bulk_file_get(descriptor);
    if (!file)
        return bulk_posix_result(EBADF);
    bulk_lock(&file->lock);
    int result = bulk_file_status(file, status);
    bulk_unlock(&file->lock);
    bulk_file_put(file);
    return bulk_posix_count(result);
}

// Sets the size, or with `only_grows` makes sure of at least that much.
static int resize(int descriptor, long size, bool only_grows)
{
    struct file *file = bulk_file_get(descriptor);
    if (!file)
        return -EBADF;
    int result = 0;
    bulk_lock(&file->lock);
    if (size < 0 || !file->kind->truncate || !file_writes(file))
        result = -EINVAL;
    else if (!only_grows || size > file->kind->size(file))
        result = file->kind->truncate(file, size);
    bulk_unlock(&file->lock);
    bulk_file_put(file);
    return result;
}

int ftruncate(int descriptor, off_t size)
{
    return bulk_posix_count(resize(descriptor, size, false));
}

int posix_fallocate(int descriptor, off_t offset, off_t size)
{
    if (offset < 0 || size <= 0)
        return EINVAL;
    return size > LONG_MAX - offset ? EFBIG : -resize(descriptor, offset + size, true);
}

static int check_open(int descriptor)
{
    return bulk_descriptor_flags(descriptor, -1) < 0 ? EBADF : 0;
}

int posix_fadvise(int descriptor, off_t offset, off_t size, int advice)
{
    (void)offset, (void)size, (void)advice;
    return check_open(descriptor);
}

// Every write has reached the host already. Its disk is not asked to hurry.
int fsync(int descriptor)
{
    pthread_testcancel();
    return bulk_posix_result(check_open(descriptor));
}

int fdatasync(int descriptor)
{
    return fsync(descriptor);
}

void sync(void)
{
}

int isatty(int descriptor)
{
    struct file *file = bulk_file_get(descriptor);
    bool is_terminal = file && bulk_is_terminal(file);
    if (file)
        bulk_file_put(file);
    if (!is_terminal)
        errno = file ? ENOTTY : EBADF;
    return is_terminal;
}

// A record lock belongs to a process, and there is only one, so every valid request succeeds.
static int lock_record(const struct file *file, int command, struct flock *request)
{
    short type = request->l_type;
    if ((type != F_RDLCK && type != F_WRLCK && type != F_UNLCK) || request->l_whence < SEEK_SET ||
        request->l_whence > SEEK_END || (request->l_whence == SEEK_SET && request->l_start < 0))
        return -EINVAL;
    if (command == F_GETLK)
        request->l_type = F_UNLCK;
    else if ((type == F_RDLCK && !file_reads(file)) || (type == F_WRLCK && !file_writes(file)))
        return -EBADF;
    return 0;
}

static int control(int descriptor, int command, intptr_t argument)
{
    if (command == F_DUPFD || command == F_DUPFD_CLOEXEC)
        return bulk_duplicate(descriptor, argument, DUPLICATE_AT_LEAST, command != F_DUPFD);
    if (command == F_GETFD || command == F_SETFD)
        return bulk_descriptor_flags(descriptor, command == F_GETFD ? -1 : argument & FD_CLOEXEC);
    if (command == F_SETLKW)
        pthread_testcancel();

    struct file *file = bulk_file_get(descriptor);
    if (!file)
        return -EBADF;
    const int changeable = O_APPEND | O_NONBLOCK;
    int flags = load_relaxed(&file->flags), result = 0;
    if (command == F_GETFL)
        result = flags;
    else if (command == F_SETFL)
        store_relaxed(&file->flags, (flags & ~changeable) | (argument & changeable));
    else if (command == F_GETLK || command == F_SETLK || command == F_SETLKW)
        result = lock_record(file, command, (struct flock *)argument);
    else
        result = -EINVAL;
    bulk_file_put(file);
    return result;
}

// An int and a pointer are passed alike, and a missing argument is an unused register.
int fcntl(int descriptor, int command, ...)
{
    va_list rest;
    va_start(rest, command);
    intptr_t argument = va_arg(rest, intptr_t);
    va_end(rest);
    return bulk_posix_count(control(descriptor, command, argument));
}

int lockf(int descriptor, int command, off_t size)
{
    if (command < F_ULOCK || command > F_TEST)
        return bulk_posix_result(EINVAL);
    struct flock request = {
        .l_type = command == F_ULOCK ? F_UNLCK : F_WRLCK, .l_whence = SEEK_CUR, .l_len = size};
    return bulk_posix_count(control(descriptor,
                                    command == F_TEST   ? F_GETLK
                                    : command == F_LOCK ? F_SETLKW
                                                        : F_SETLK,
                                    (intptr_t)&request));
}

// As on Solaris and over NFS, this is a record lock on the whole file.
int flock(int descriptor, int operation)
{
    operation &= ~LOCK_NB;
    bool is_valid = operation == LOCK_SH || operation == LOCK_EX || operation == LOCK_UN;
    return bulk_posix_result(is_valid ? check_open(descriptor) : EINVAL);
}

int ioctl(int descriptor, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    int *argument = va_arg(rest, int *);
    va_end(rest);
    int flags = control(descriptor, F_GETFL, 0);
    struct stat status;
    if (flags < 0)
        return bulk_posix_count(flags);
    if (request == FIONBIO)
        return control(descriptor, F_SETFL, *argument ? flags | O_NONBLOCK : flags & ~O_NONBLOCK);
    if (request != FIONREAD || fstat(descriptor, &status))
        return bulk_posix_result(ENOTTY);
    long position = bulk_seek(descriptor, 0, SEEK_CUR);
    *argument = position > 0 ? status.st_size - position : status.st_size;
    return 0;
}
