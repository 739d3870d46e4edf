// The threads that gdb sees. Those of a program with the firmware are its pthreads, read from its
// memory. Those of any other program are the harts.
#ifndef BULK_GDB_THREADS_H
#define BULK_GDB_THREADS_H

#include <bulk/hart.h>
#include <bulk/memory.h>
#include <bulk/threads.h>

// The committed state of a run.
struct target {
    const struct bulk_program *program;
    const struct bulk_memory *memory;
    const struct bulk_hart *harts[BULK_MAX_HARTS];
    unsigned hart_count;
    bool has_pthreads;
    struct bulk_thread_layout layout;
};

enum {
    MAIN_THREAD = 1,
    NO_HART = -1,
};

struct thread {
    uint32_t id;     // in the protocol; 0 for no thread
    uint32_t record; // the firmware's, or 0 if the thread is just a hart
    uint32_t tp;
    int hart;
};

// A hart without a pthread is listed only if its id is `also`. Release the list with free().
struct thread *bulk_target_threads(const struct target *target, uint32_t also, size_t *count);
struct thread bulk_target_thread(const struct target *target, uint32_t id);
struct thread bulk_target_thread_on(const struct target *target, unsigned hart);

// Whether a step of the hart, with that tp before it, is the thread's.
static inline bool thread_takes(const struct thread *thread, unsigned hart, uint32_t tp)
{
    return thread->id && (thread->record ? thread->tp == tp : thread->hart == (int)hart);
}

// A thread on no hart has only the registers that a call preserves.
struct bulk_hart bulk_thread_registers(const struct target *target, const struct thread *thread);
// Release these with free(). The name is valid UTF-8, and may be empty.
char *bulk_thread_name(const struct target *target, const struct thread *thread);
char *bulk_thread_activity(const struct target *target, const struct thread *thread);

#endif
