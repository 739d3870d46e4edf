// Reading, writing and seeking, on a descriptor of any kind.
#include "kernel/heap.h"
#include "libc/file.h"

#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

void (*_Atomic bulk_after_transfer)(struct file *, void *, size_t, long, bool);

static long move(struct file *file, void *bytes, size_t size, long at, bool writes)
{
    return writes ? file->kind->write(file, bytes, size, at)
                  : file->kind->read(file, bytes, size, at);
}

static long transfer_at(struct file *file, void *bytes, size_t size, long at, bool writes)
{
    // On Linux even pwrite() appends.
    long start = writes && load_relaxed(&file->flags) & O_APPEND ? file->kind->size(file)
                 : at == AT_POSITION                             ? file->position
                                                                 : at;
    if (start < 0)
        return start;
    if (size > (size_t)(LONG_MAX - start))
        size = LONG_MAX - start;
    long moved = writes && start == LONG_MAX ? -EFBIG : move(file, bytes, size, start, writes);
    if (moved <= 0)
        return moved;
    if (at == AT_POSITION)
        file->position = start + moved;
    void (*after)(struct file *, void *, size_t, long, bool) = load_acquire(&bulk_after_transfer);
    if (after)
        after(file, bytes, moved, start, writes);
    return moved;
}

static long transfer_once(int descriptor, void *bytes, size_t size, long at, bool writes)
{
    struct file *file = bulk_file_get(descriptor);
    if (!file)
        return -EBADF;
    long result;
    if (writes ? !file_writes(file) : !file_reads(file)) {
        result = -EBADF;
    } else if (!file->kind->size) {
        result = at == AT_POSITION ? move(file, bytes, size, at, writes) : -ESPIPE;
    } else {
        bulk_lock(&file->lock);
        result = transfer_at(file, bytes, size, at, writes);
        bulk_unlock(&file->lock);
    }
    bulk_file_put(file);
    return result;
}

// The handlers run between two attempts, when the call holds nothing, so they may leave by longjmp.
static long transfer(int descriptor, void *bytes, size_t size, long at, bool writes)
{
    if (size > SSIZE_MAX)
        return -EINVAL;
    for (;;) {
        bulk_self()->was_interrupted = false;
        long result = transfer_once(descriptor, bytes, size, at, writes);
        if (result != -EINTR)
            return result;
        bulk_signals_deliver();
        if (bulk_self()->was_interrupted)
            return result;
    }
}

long bulk_read(int descriptor, void *bytes, size_t size, long at)
{
    return transfer(descriptor, bytes, size, at, false);
}

long bulk_write(int descriptor, const void *bytes, size_t size, long at)
{
    return transfer(descriptor, (void *)bytes, size, at, true);
}

static long seek(struct file *file, long offset, int whence)
{
    long base = whence == SEEK_SET   ? 0
                : whence == SEEK_CUR ? file->position
                : whence == SEEK_END ? file->kind->size(file)
                                     : -EINVAL;
    if (base < 0)
        return base;
    if (__builtin_add_overflow(base, offset, &offset))
        return -EOVERFLOW;
    return offset < 0 ? -EINVAL : (file->position = offset);
}

long bulk_seek(int descriptor, long offset, int whence)
{
    struct file *file = bulk_file_get(descriptor);
    if (!file)
        return -EBADF;
    bulk_lock(&file->lock);
    long result = file->kind->size ? seek(file, offset, whence) : -ESPIPE;
    bulk_unlock(&file->lock);
    bulk_file_put(file);
    return result;
}

ssize_t read(int descriptor, void *bytes, size_t size)
{
    pthread_testcancel();
    return bulk_finish_call(bulk_read(descriptor, bytes, size, AT_POSITION));
}

ssize_t write(int descriptor, const void *bytes, size_t size)
{
    pthread_testcancel();
    return bulk_finish_call(bulk_write(descriptor, bytes, size, AT_POSITION));
}

ssize_t pread(int descriptor, void *bytes, size_t size, off_t at)
{
    pthread_testcancel();
    return bulk_finish_call(at < 0 ? -EINVAL : bulk_read(descriptor, bytes, size, at));
}

ssize_t pwrite(int descriptor, const void *bytes, size_t size, off_t at)
{
    pthread_testcancel();
    return bulk_finish_call(at < 0 ? -EINVAL : bulk_write(descriptor, bytes, size, at));
}

off_t lseek(int descriptor, off_t offset, int whence)
{
    return bulk_posix_count(bulk_seek(descriptor, offset, whence));
}

// The pieces pass through one buffer, so that the transfer is a single one, as POSIX requires.
static long transfer_pieces(int descriptor, const struct iovec *pieces, int count, long at,
                            bool writes)
{
    pthread_testcancel();
    size_t total = 0;
    if (count < 0 || count > IOV_MAX)
        return -EINVAL;
    for (int i = 0; i < count; i++)
        if (__builtin_add_overflow(total, pieces[i].iov_len, &total) || total > SSIZE_MAX)
            return -EINVAL;
    char *buffer = bulk_heap_allocate(total, HEAP_ALIGNMENT), *next = buffer;
    if (!buffer)
        return -ENOMEM;
    for (int i = 0; writes && i < count; next += pieces[i++].iov_len)
        memcpy(next, pieces[i].iov_base, pieces[i].iov_len);
    long moved = transfer(descriptor, buffer, total, at, writes);
    for (long left = writes ? 0 : moved; left > 0; pieces++) {
        size_t size = pieces->iov_len < (size_t)left ? pieces->iov_len : (size_t)left;
        memcpy(pieces->iov_base, buffer + moved - left, size);
        left -= size;
    }
    bulk_heap_release(buffer);
    return moved;
}

ssize_t readv(int descriptor, const struct iovec *pieces, int count)
{
    return bulk_finish_call(transfer_pieces(descriptor, pieces, count, AT_POSITION, false));
}

ssize_t writev(int descriptor, const struct iovec *pieces, int count)
{
    return bulk_finish_call(transfer_pieces(descriptor, pieces, count, AT_POSITION, true));
}

ssize_t preadv(int descriptor, const struct iovec *pieces, int count, off_t at)
{
    return bulk_finish_call(at < 0 ? -EINVAL
                                   : transfer_pieces(descriptor, pieces, count, at, false));
}

ssize_t pwritev(int descriptor, const struct iovec *pieces, int count, off_t at)
{
    return bulk_finish_call(at < 0 ? -EINVAL
                                   : transfer_pieces(descriptor, pieces, count, at, true));
}
