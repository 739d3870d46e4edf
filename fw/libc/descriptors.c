// The table of file descriptors.
//
// POSIX lets a signal handler call write() and its like, so no handler runs on a thread while that
// holds a lock of this layer or a reference for a call.
#include "kernel/heap.h"
#include "libc/file.h"

#include <unistd.h>

// The extra reference keeps these from being freed.
static struct file console[] = {
    {.kind = &bulk_console_kind, .references = 2, .flags = O_RDWR, .handle = STDIN_FILENO},
    {.kind = &bulk_console_kind, .references = 2, .flags = O_RDWR, .handle = STDOUT_FILENO},
    {.kind = &bulk_console_kind, .references = 2, .flags = O_RDWR, .handle = STDERR_FILENO},
};

static struct {
    atomic_uint lock;
    struct file *files[OPEN_MAX];
    bool close_on_exec[OPEN_MAX];
} table = {.files = {&console[0], &console[1], &console[2]}};

static struct file *find(int descriptor)
{
    return descriptor >= 0 && descriptor < OPEN_MAX ? table.files[descriptor] : NULL;
}

static int lowest_free(int from)
{
    while (from < OPEN_MAX && table.files[from])
        from++;
    return from < OPEN_MAX ? from : -EMFILE;
}

int bulk_file_release(struct file *file)
{
    if (atomic_fetch_sub(&file->references, 1) != 1)
        return 0;
    bulk_defer_attention();
    int result = file->kind->close ? file->kind->close(file) : 0;
    bulk_heap_release(file);
    bulk_resume_attention();
    return result;
}

int bulk_file_add(const struct file *model)
{
    bulk_lock_quietly(&table.lock);
    int descriptor = lowest_free(0);
    struct file *file = descriptor < 0 ? NULL : bulk_heap_allocate(sizeof *file, HEAP_ALIGNMENT);
    if (file) {
        int flags = load_relaxed(&model->flags);
        *file = *model;
        atomic_init(&file->references, 1);
        atomic_init(&file->flags, flags & (O_ACCMODE | O_APPEND | O_NONBLOCK | O_SYNC));
        table.files[descriptor] = file;
        table.close_on_exec[descriptor] = flags & O_CLOEXEC;
    } else if (model->kind->close) {
        struct file unwanted = *model;
        model->kind->close(&unwanted);
    }
    bulk_unlock_quietly(&table.lock);
    return file || descriptor < 0 ? descriptor : -ENOMEM;
}

struct file *bulk_file_get(int descriptor)
{
    bulk_lock_quietly(&table.lock);
    struct file *file = find(descriptor);
    if (file) {
        atomic_fetch_add_explicit(&file->references, 1, memory_order_relaxed);
        bulk_defer_attention();
    }
    bulk_unlock_quietly(&table.lock);
    return file;
}

void bulk_file_put(struct file *file)
{
    bulk_file_release(file);
    bulk_resume_attention();
}

int bulk_close(int descriptor)
{
    bulk_lock_quietly(&table.lock);
    struct file *file = find(descriptor);
    if (file)
        table.files[descriptor] = NULL;
    bulk_unlock_quietly(&table.lock);
    return file ? bulk_file_release(file) : -EBADF;
}

int bulk_duplicate(int descriptor, int target, enum duplication how, bool close_on_exec)
{
    if (target < 0 || target >= OPEN_MAX)
        return how == DUPLICATE_EXACTLY ? -EBADF : -EINVAL;
    bulk_lock_quietly(&table.lock);
    struct file *file = find(descriptor), *replaced = NULL;
    int result = !file ? -EBADF : how == DUPLICATE_EXACTLY ? target : lowest_free(target);
    if (result >= 0 && result != descriptor) {
        atomic_fetch_add(&file->references, 1);
        replaced = table.files[result];
        table.files[result] = file;
        table.close_on_exec[result] = close_on_exec;
    }
    bulk_unlock_quietly(&table.lock);
    if (replaced)
        bulk_file_release(replaced);
    return result;
}

int bulk_descriptor_flags(int descriptor, int value)
{
    bulk_lock_quietly(&table.lock);
    int result = !find(descriptor) ? -EBADF : value < 0 ? table.close_on_exec[descriptor] : 0;
    if (result == 0 && value >= 0)
        table.close_on_exec[descriptor] = value & FD_CLOEXEC;
    bulk_unlock_quietly(&table.lock);
    return result;
}

int close(int descriptor)
{
    pthread_testcancel();
    return bulk_posix_count(bulk_close(descriptor));
}

int dup(int descriptor)
{
    return bulk_posix_count(bulk_duplicate(descriptor, 0, DUPLICATE_AT_LEAST, false));
}

int dup2(int descriptor, int target)
{
    return bulk_posix_count(bulk_duplicate(descriptor, target, DUPLICATE_EXACTLY, false));
}

int dup3(int descriptor, int target, int flags)
{
    if (descriptor == target || flags & ~O_CLOEXEC)
        return bulk_posix_result(EINVAL);
    return bulk_posix_count(bulk_duplicate(descriptor, target, DUPLICATE_EXACTLY, flags));
}

int getdtablesize(void)
{
    return OPEN_MAX;
}
