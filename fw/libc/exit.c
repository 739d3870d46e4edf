// The ways for a program to end. exit() calls what atexit() registered, newest first, then the
// destructors, and flushes the streams last, since any of those may print.
#include "kernel/console.h"
#include "kernel/heap.h"
#include "libc/libc.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

extern void (*const __fini_array_start[])(void), (*const __fini_array_end[])(void);

int __cxa_atexit(void (*function)(void *), void *argument, void *library);

char *program_invocation_name, *program_invocation_short_name;

// One of the three functions is set.
struct handler {
    void (*plain)(void);
    void (*with_argument)(void *);
    void (*with_status)(int, void *);
    void *argument;
    struct handler *older;
};

static struct handler *exit_handlers, *quick_exit_handlers;
static atomic_uint lock;

static int add(struct handler **list, struct handler handler)
{
    struct handler *kept = bulk_heap_allocate(sizeof *kept, HEAP_ALIGNMENT);
    if (!kept)
        return bulk_posix_result(ENOMEM);
    bulk_lock(&lock);
    handler.older = *list;
    *kept = handler;
    *list = kept;
    bulk_unlock(&lock);
    return 0;
}

// A handler may register another, or call exit again, so each leaves the list before it runs.
static void run(struct handler **list, int status)
{
    for (;;) {
        bulk_lock(&lock);
        const struct handler *handler = *list;
        if (handler)
            *list = handler->older;
        bulk_unlock(&lock);
        if (!handler)
            return;
        if (handler->plain)
            handler->plain();
        else if (handler->with_argument)
            handler->with_argument(handler->argument);
        else if (handler->with_status)
            handler->with_status(status, handler->argument);
    }
}

int atexit(void (*function)(void))
{
    return add(&exit_handlers, (struct handler){.plain = function});
}

int on_exit(void (*function)(int, void *), void *argument)
{
    return add(&exit_handlers, (struct handler){.with_status = function, .argument = argument});
}

int __cxa_atexit(void (*function)(void *), void *argument, void *library)
{
    (void)library;
    return add(&exit_handlers, (struct handler){.with_argument = function, .argument = argument});
}

int at_quick_exit(void (*function)(void))
{
    return add(&quick_exit_handlers, (struct handler){.plain = function});
}

void (*_Atomic bulk_write_back_mappings)(void);

// Shared mappings reach their files however the program ends, as they do on Linux.
_Noreturn static void end(int status)
{
    if (bulk_write_back_mappings)
        bulk_write_back_mappings();
    bulk_halt(status);
}

void exit(int status)
{
    // Counted, so that each runs once even if one of them calls exit.
    static atomic_uint destructors_begun;
    bulk_self()->cancel_disabled = true;
    run(&exit_handlers, status);
    unsigned count = __fini_array_end - __fini_array_start;
    for (unsigned done; count && (done = atomic_fetch_add(&destructors_begun, 1)) < count;) {
        __fini_array_start[count - 1 - done]();
        if (done + 1 == count)
            run(&exit_handlers, status);
    }
    bulk_streams_finish();
    end(status);
}

void quick_exit(int status)
{
    run(&quick_exit_handlers, status);
    end(status);
}

void _Exit(int status)
{
    end(status);
}

void _exit(int status)
{
    end(status);
}

// A handler may leave by longjmp. If it returns, or the signal is ignored, the program still ends.
void abort(void)
{
    pthread_sigmask(SIG_UNBLOCK, &(sigset_t){1U << SIGABRT}, NULL);
    raise(SIGABRT);
    bulk_fatal(EXIT_ABORT, "aborted");
}
