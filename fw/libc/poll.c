// poll() and select(). Only a pipe or the UART can make a thread wait, and few programs have many
// pipes, so one word announces a change in any of them.
#include "libc/file.h"

#include <poll.h>
#include <signal.h>
#include <sys/select.h>

// The UART raises no interrupt, so a thread that waits for it looks this often.
#define LOOKS_PER_SECOND 1000

atomic_uint bulk_readiness;
static atomic_uint sleepers;

void bulk_announce_readiness(void)
{
    atomic_fetch_add(&bulk_readiness, 1);
    if (atomic_load(&sleepers))
        bulk_wake(&bulk_readiness, WAKE_ALL);
}

int bulk_await_readiness(unsigned seen, uint64_t deadline)
{
    bulk_defer_attention();
    atomic_fetch_add(&sleepers, 1);
    int error = bulk_wait(&bulk_readiness, seen, deadline, WAIT_CANCELLABLE);
    atomic_fetch_sub(&sleepers, 1);
    bulk_resume_attention();
    return -error;
}

// Returns how many are ready.
static int look(struct pollfd *entries, nfds_t count, bool *watches_uart)
{
    int ready = 0;
    for (struct pollfd *entry = entries; entry < entries + count; entry++) {
        struct file *file = bulk_file_get(entry->fd);
        int events = entry->fd < 0 ? 0 : POLLNVAL;
        if (file) {
            events = file->kind->poll ? file->kind->poll(file) : POLLIN | POLLOUT;
            events |= (events & POLLIN ? POLLRDNORM : 0) | (events & POLLOUT ? POLLWRNORM : 0);
            *watches_uart |= file->kind == &bulk_console_kind && !bulk_machine.has_semihosting;
            bulk_file_put(file);
        }
        entry->revents = (short)(events & (entry->events | POLLERR | POLLHUP | POLLNVAL));
        ready += entry->revents != 0;
    }
    return ready;
}

static int await_any(struct pollfd *entries, nfds_t count, uint64_t deadline)
{
    for (;;) {
        unsigned seen = atomic_load(&bulk_readiness);
        bool watches_uart = false;
        int ready = look(entries, count, &watches_uart);
        uint64_t now = bulk_now(), until = deadline;
        if (ready || now >= deadline)
            return ready;
        uint64_t next_look = now + bulk_machine.ticks_per_second / LOOKS_PER_SECOND;
        if (watches_uart && next_look < until)
            until = next_look;
        int error = bulk_await_readiness(seen, until);
        if (error && error != -ETIMEDOUT)
            return error;
    }
}

// Handlers are held off until the wait has ended, so that one which the mask lets in ends it.
static int wait_for(struct pollfd *entries, nfds_t count, const struct timespec *timeout,
                    const sigset_t *mask)
{
    pthread_testcancel();
    uint64_t deadline = FOREVER;
    if (timeout && bulk_deadline_after(timeout, &deadline))
        return -EINVAL;
    sigset_t usual;
    bulk_defer_attention();
    pthread_sigmask(SIG_SETMASK, mask, &usual);
    int result;
    do
        result = await_any(entries, count, deadline);
    while (result == -EINTR && !bulk_signals_deliver());
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    bulk_resume_attention();
    return result;
}

int ppoll(struct pollfd *entries, nfds_t count, const struct timespec *timeout,
          const sigset_t *mask)
{
    return bulk_finish_call(wait_for(entries, count, timeout, mask));
}

int poll(struct pollfd *entries, nfds_t count, int milliseconds)
{
    struct timespec timeout = {milliseconds / 1000, milliseconds % 1000 * 1000000L};
    return ppoll(entries, count, milliseconds < 0 ? NULL : &timeout, NULL);
}

int pselect(int limit, fd_set *reads, fd_set *writes, fd_set *errors,
            const struct timespec *timeout, const sigset_t *mask)
{
    fd_set *sets[] = {reads, writes, errors};
    static const short asked[] = {POLLIN, POLLOUT, POLLPRI};
    static const short counted[] = {POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR, POLLPRI};
    struct pollfd entries[OPEN_MAX];
    if (limit < 0)
        return bulk_posix_result(EINVAL);
    limit = limit < OPEN_MAX ? limit : OPEN_MAX;
    for (int descriptor = 0; descriptor < limit; descriptor++) {
        short events = 0;
        for (size_t i = 0; i < COUNT(sets); i++)
            events |= sets[i] && FD_ISSET(descriptor, sets[i]) ? asked[i] : 0;
        entries[descriptor] = (struct pollfd){.fd = events ? descriptor : -1, .events = events};
    }
    if (ppoll(entries, limit, timeout, mask) < 0)
        return -1;

    int ready = 0;
    for (int descriptor = 0; descriptor < limit; descriptor++)
        if (entries[descriptor].revents & POLLNVAL)
            return bulk_posix_result(EBADF);
    for (int descriptor = 0; descriptor < limit; descriptor++) {
        for (size_t i = 0; i < COUNT(sets); i++) {
            if (entries[descriptor].events & asked[i] && entries[descriptor].revents & counted[i])
                ready++;
            else if (sets[i])
                FD_CLR(descriptor, sets[i]);
        }
    }
    return ready;
}

int select(int limit, fd_set *reads, fd_set *writes, fd_set *errors, struct timeval *timeout)
{
    struct timespec time;
    if (timeout)
        time = (struct timespec){timeout->tv_sec + timeout->tv_usec / 1000000,
                                 timeout->tv_usec % 1000000 * 1000};
    return pselect(limit, reads, writes, errors, timeout ? &time : NULL, NULL);
}
