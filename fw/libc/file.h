// Open files and their descriptors. Each kind of file (the host's, the console, a pipe ...) is a
// table of operations. The functions here return a count or 0, or else a negated error number.
#ifndef BULK_FW_FILE_H
#define BULK_FW_FILE_H

#include "libc/libc.h"

#include <fcntl.h>
#include <sys/stat.h>

#define AT_POSITION (-1) // in place of an offset: where the file is, and move it on

// What POSIX calls an open file description. Descriptors made by dup() share one.
struct file {
    const struct file_kind *kind;
    atomic_uint references; // descriptors, mappings, and calls under way
    atomic_int flags;       // the access mode, O_APPEND and O_NONBLOCK
    atomic_uint lock;       // held through each transfer, if the file has a position
    long position;
    long handle;  // the host's, or the number of a standard stream
    void *object; // a pipe's buffer, or the bytes of a file in memory
};

// An operation that blocks returns -EINTR or -ECANCELED, and leaves the rest to its caller.
struct file_kind {
    mode_t type; // S_IFREG or the like
    long (*read)(struct file *file, void *bytes, size_t size, long at);
    long (*write)(struct file *file, const void *bytes, size_t size, long at);
    // The others may be NULL.
    long (*size)(struct file *file); // only a file with a size has a position
    int (*truncate)(struct file *file, long size);
    int (*status)(struct file *file, struct stat *status);
    int (*poll)(struct file *file); // POLLIN and the like; always ready without it
    int (*close)(struct file *file);
};

static inline bool file_reads(const struct file *file)
{
    return (load_relaxed(&file->flags) & O_ACCMODE) != O_WRONLY;
}

static inline bool file_writes(const struct file *file)
{
    return (load_relaxed(&file->flags) & O_ACCMODE) != O_RDONLY;
}

// descriptors.c

// Makes a file like `model`, and returns its descriptor. On failure the file is closed.
int bulk_file_add(const struct file *model);
// Takes a reference, and keeps signal handlers off until bulk_file_put(). NULL if it is not open.
struct file *bulk_file_get(int descriptor);
void bulk_file_put(struct file *file);
// Gives up a reference alone, and closes the file if that was the last.
int bulk_file_release(struct file *file);
int bulk_close(int descriptor);
// As dup3(), or with DUPLICATE_AT_LEAST as fcntl(F_DUPFD).
enum duplication {
    DUPLICATE_EXACTLY,
    DUPLICATE_AT_LEAST
};
int bulk_duplicate(int descriptor, int target, enum duplication how, bool close_on_exec);
// Reads FD_CLOEXEC or, unless `value` is negative, sets it. It has no effect, as nothing can exec.
int bulk_descriptor_flags(int descriptor, int value);

// transfer.c. They resume after a handler with SA_RESTART, and do not act on a cancellation.
long bulk_read(int descriptor, void *bytes, size_t size, long at);
long bulk_write(int descriptor, const void *bytes, size_t size, long at);
long bulk_seek(int descriptor, long offset, int whence);
int bulk_file_status(struct file *file, struct stat *status);
// Keeps shared mappings and their files alike. mapping.c sets it with its first such mapping.
extern void (*_Atomic bulk_after_transfer)(struct file *file, void *bytes, size_t size, long at,
                                           bool wrote);

// Ends a call that is a cancellation point, with the result of one of the functions above.
static inline long bulk_finish_call(long result)
{
    if (result == -ECANCELED)
        pthread_testcancel();
    return bulk_posix_count(result);
}

// host_files.c

extern const struct file_kind bulk_host_file_kind;
int bulk_open(int directory, const char *path, int flags, mode_t mode);
// A BULK_FS_ call, on a block that starts with the path. With NULL for a path, on the directory
// descriptor's own file.
long bulk_host_path_call(unsigned operation, int directory, const char *path, long flags,
                         long first, long second);
long bulk_host_two_path_call(unsigned operation, int from_directory, const char *from,
                             int to_directory, const char *to);
long bulk_host_result(long result);
// The error of the last call of standard semihosting, negated.
int bulk_host_error(void);
int bulk_host_status(int directory, const char *path, long flags, struct stat *status);
extern atomic_uint bulk_umask;

// devices.c

extern const struct file_kind bulk_console_kind;
// For /dev/null and its like. Returns -ENOENT for any other path.
int bulk_open_device(const char *path, int flags);
bool bulk_is_device(const char *path);
bool bulk_is_terminal(const struct file *file);
// Bytes that look random and are the same in every run.
void bulk_fill_randomly(void *bytes, size_t size);

// memory_file.c. An empty file with no name, which needs no host.
int bulk_open_memory_file(void);

// poll.c

// Changes whenever a pipe may have become ready.
extern atomic_uint bulk_readiness;
void bulk_announce_readiness(void);
// Sleeps until bulk_readiness is no longer `seen`. Returns 0, or a negated result of bulk_wait().
int bulk_await_readiness(unsigned seen, uint64_t deadline);

#endif
