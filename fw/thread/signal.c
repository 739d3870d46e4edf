// Signals that the program sends itself. Faults are not signals: they end in a trap report.
#include "thread/thread.h"

#include <signal.h>
#include <unistd.h>

static struct {
    _Atomic(_sig_func_ptr) handler;
    atomic_uint mask, flags;
} actions[NSIG];

static bool is_signal(int number)
{
    return number > 0 && number < NSIG;
}

int sigaction(int number, const struct sigaction *action, struct sigaction *old)
{
    if (!is_signal(number) || (action && number == SIGKILL))
        return bulk_posix_result(EINVAL);
    struct sigaction previous = {.sa_flags = (int)actions[number].flags,
                                 .sa_mask = actions[number].mask};
    previous.sa_handler = actions[number].handler;
    if (action) {
        actions[number].mask = action->sa_mask;
        actions[number].flags = action->sa_flags;
        actions[number].handler = action->sa_handler;
    }
    if (old)
        *old = previous;
    return 0;
}

_sig_func_ptr signal(int number, _sig_func_ptr handler)
{
    struct sigaction action = {0};
    action.sa_handler = handler;
    return sigaction(number, &action, &action) ? SIG_ERR : action.sa_handler;
}

static void deliver(struct bulk_thread *self, int number)
{
    _sig_func_ptr handler = actions[number].handler;
    if (handler == SIG_DFL && number != SIGCHLD && number != SIGWINCH && number != SIGURG)
        bulk_fatal(128 + number, number == SIGABRT ? "aborted" : "ended by signal %d", number);
    if (handler == SIG_DFL || handler == SIG_IGN)
        return;
    if (actions[number].flags & SA_RESETHAND)
        actions[number].handler = SIG_DFL;
    unsigned own = actions[number].flags & SA_NODEFER ? 0 : 1U << number;
    unsigned blocked = atomic_fetch_or(&self->blocked_signals, actions[number].mask | own);
    int saved_errno = errno;
    handler(number);
    errno = saved_errno;
    self->blocked_signals = blocked;
}

bool bulk_signals_deliver(void)
{
    struct bulk_thread *self = bulk_self();
    bool any = false;
    for (unsigned due; (due = self->pending_signals & ~self->blocked_signals); any = true)
        if (atomic_fetch_and(&self->pending_signals, ~(due & -due)) & due & -due)
            deliver(self, __builtin_ctz(due));
    return any;
}

int pthread_kill(pthread_t handle, int number)
{
    struct bulk_thread *thread = (struct bulk_thread *)handle;
    if (!is_signal(number))
        return number ? EINVAL : 0;
    atomic_fetch_or(&thread->pending_signals, 1U << number);
    if (thread == bulk_self())
        bulk_signals_deliver();
    else
        bulk_strand_poke(&thread->strand);
    return 0;
}

int raise(int number)
{
    return bulk_posix_result(pthread_kill(pthread_self(), number));
}

int kill(pid_t process, int number)
{
    return process > getpid() ? bulk_posix_result(ESRCH) : raise(number);
}

int pthread_sigmask(int how, const sigset_t *set, sigset_t *old)
{
    struct bulk_thread *self = bulk_self();
    unsigned blocked = self->blocked_signals;
    if (set && how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK)
        return EINVAL;
    if (set)
        self->blocked_signals = how == SIG_BLOCK     ? blocked | *set
                                : how == SIG_UNBLOCK ? blocked & ~*set
                                                     : *set;
    if (old)
        *old = blocked;
    bulk_signals_deliver();
    return 0;
}

int sigprocmask(int how, const sigset_t *set, sigset_t *old)
{
    return bulk_posix_result(pthread_sigmask(how, set, old));
}
