// Signals that the program sends itself, or that its timers send. Faults are not signals: they end
// in a trap report.
//
// A signal for the process goes at once to one thread, chosen as Linux would: one that waits for it
// in sigwait(), else main, else the sender, else any that does not block it. If all block it, it
// stays with the process until one stops. Signals are not queued: two with one number become one.
#include "kernel/marks.h"
#include "thread/thread.h"

#include <unistd.h>

#define BIT(number) ((sigset_t)1 << (number))

#define UNBLOCKABLE (BIT(SIGKILL) | BIT(SIGSTOP))
// Nothing could continue a stopped program, so the signals that stop one are among these.
#define IGNORED_BY_DEFAULT                                                                         \
    (BIT(SIGCHLD) | BIT(SIGWINCH) | BIT(SIGURG) | BIT(SIGCONT) | BIT(SIGSTOP) | BIT(SIGTSTP) |     \
     BIT(SIGTTIN) | BIT(SIGTTOU))

static struct {
    LINE_ALIGNED atomic_uint lock;
    sigset_t pending; // for the process, and blocked by every thread
    struct sigaction actions[NSIG];
    struct {
        int code;
        union sigval value;
    } sent[NSIG]; // with the last signal of each number for the process
} signals;

static bool is_signal(int number)
{
    return number > 0 && number < NSIG;
}

static bool is_ignored(int number)
{
    void (*handler)(int) = signals.actions[number].sa_handler;
    return handler == SIG_IGN || (handler == SIG_DFL && BIT(number) & IGNORED_BY_DEFAULT);
}

// The functions from here to take() need the lock held.

static void post(struct bulk_thread *thread, sigset_t set)
{
    atomic_fetch_or(&thread->pending_signals, set);
    if (thread == bulk_self())
        thread->missed_attention = true;
    else
        bulk_strand_poke(&thread->strand);
}

static void withdraw(struct bulk_thread *thread, sigset_t set)
{
    atomic_fetch_and(&thread->pending_signals, ~set);
    thread->process_signals &= ~set;
}

// 0 for a thread that cannot take the signal now.
static int preference(const struct bulk_thread *thread, int number)
{
    if (!load_acquire(&thread->takes_signals))
        return 0;
    if (thread->awaited_signals & BIT(number))
        return 4;
    if (load_relaxed(&thread->blocked_signals) & BIT(number))
        return 0;
    return thread->number == 0 ? 3 : thread == bulk_self() ? 2 : 1;
}

static void route(int number)
{
    struct bulk_thread *chosen = NULL;
    int best = 0;
    FOR_EACH_THREAD(thread)
    {
        int rank = preference(thread, number);
        if (rank > best) {
            best = rank;
            chosen = thread;
        }
    }
    if (!chosen) {
        signals.pending |= BIT(number);
        return;
    }
    chosen->process_signals |= BIT(number);
    post(chosen, BIT(number));
}

// Hands the process's signals that the thread has been given, if they are in `set`, to others.
static void pass_on(struct bulk_thread *self, sigset_t set)
{
    set &= self->process_signals;
    if (set)
        withdraw(self, set);
    for (; set; set &= set - 1)
        route(__builtin_ctz(set));
}

// Takes over those of the process's signals that are in `set`.
static void claim(struct bulk_thread *self, sigset_t set)
{
    set &= signals.pending & ~load_relaxed(&self->pending_signals);
    if (!set)
        return;
    signals.pending &= ~set;
    self->process_signals |= set;
    post(self, set);
}

static void set_mask(struct bulk_thread *self, sigset_t mask)
{
    mask &= ~UNBLOCKABLE;
    store_relaxed(&self->blocked_signals, mask);
    pass_on(self, mask & ~self->awaited_signals);
    claim(self, ~mask);
    if (load_relaxed(&self->pending_signals) & ~mask)
        self->missed_attention = true;
}

// Takes the thread's lowest pending signal in `set`, and returns its number, or 0.
static int take(struct bulk_thread *self, sigset_t set, siginfo_t *information)
{
    set &= load_relaxed(&self->pending_signals);
    if (!set)
        return 0;
    int number = __builtin_ctz(set);
    *information = (siginfo_t){.si_signo = number, .si_code = SI_TKILL, .si_pid = BULK_PROCESS_ID};
    if (self->process_signals & BIT(number)) {
        information->si_code = signals.sent[number].code;
        information->si_value = signals.sent[number].value;
    }
    withdraw(self, BIT(number));
    return number;
}

// Delivery

// The handler may hand the address of its siginfo_t to another thread, so that goes on the shared
// stack.
static void call_handler(const struct sigaction *action, const siginfo_t *information)
{
    char *shared_sp = __bulk_shared_sp;
    siginfo_t *copy = (siginfo_t *)(shared_sp - align_up(sizeof *copy, STACK_ALIGNMENT));
    if ((char *)copy < __bulk_shared_limit)
        __bulk_shared_stack_overflow();
    __bulk_shared_sp = (char *)copy;
    atomic_signal_fence(memory_order_seq_cst);
    *copy = *information;
    uint32_t environment = floating_environment();
    mark_handler(information->si_signo);
    if (action->sa_flags & SA_SIGINFO)
        action->sa_sigaction(information->si_signo, copy, NULL);
    else
        action->sa_handler(information->si_signo);
    floating_set_environment(environment);
    __bulk_shared_sp = shared_sp;
}

// Called with the lock held and one deferral, and returns so. Neither is left while the handler
// runs, so it may leave by longjmp.
static void handle(struct bulk_thread *self, const siginfo_t *information)
{
    int number = information->si_signo, saved_errno = errno;
    struct sigaction action = signals.actions[number];
    if (action.sa_handler == SIG_DFL)
        bulk_fatal(128 + number, number == SIGABRT ? "aborted" : "ended by signal %u", number);
    if (action.sa_flags & SA_RESETHAND)
        signals.actions[number].sa_handler = SIG_DFL;
    sigset_t mask = load_relaxed(&self->blocked_signals);
    set_mask(self, mask | action.sa_mask | (action.sa_flags & SA_NODEFER ? 0 : BIT(number)));
    bool was_interrupted = self->was_interrupted || !(action.sa_flags & SA_RESTART);
    bulk_unlock(&signals.lock);
    self->deferrals = 0;

    call_handler(&action, information);

    bulk_lock_quietly(&signals.lock);
    set_mask(self, mask);
    self->was_interrupted = was_interrupted;
    errno = saved_errno;
}

bool bulk_signals_deliver(void)
{
    struct bulk_thread *self = bulk_self();
    unsigned deferrals = self->deferrals;
    bool any = false;
    // The second look is for a signal whose interrupt came while it was deferred here.
    while (load_relaxed(&self->pending_signals) & ~load_relaxed(&self->blocked_signals)) {
        bulk_lock_quietly(&signals.lock);
        siginfo_t information;
        while (take(self, ~load_relaxed(&self->blocked_signals), &information)) {
            if (!is_ignored(information.si_signo)) {
                handle(self, &information);
                any = true;
            }
        }
        bulk_unlock(&signals.lock);
        self->deferrals = deferrals;
        atomic_signal_fence(memory_order_seq_cst);
    }
    return any;
}

void bulk_signals_leave(void)
{
    struct bulk_thread *self = bulk_self();
    bulk_lock_quietly(&signals.lock);
    store_relaxed(&self->takes_signals, false);
    store_relaxed(&self->blocked_signals, UINT_MAX);
    pass_on(self, UINT_MAX);
    bulk_unlock_quietly(&signals.lock);
}

// Sending. A signal for the sender itself is handled as the lock is given up.

bool bulk_signal_process(const siginfo_t *information)
{
    int number = information->si_signo;
    bulk_lock_quietly(&signals.lock);
    sigset_t pending = signals.pending;
    FOR_EACH_THREAD(thread)
    pending |= thread->process_signals;
    bool is_new = !(pending & BIT(number));
    if (is_new) {
        signals.sent[number].code = information->si_code;
        signals.sent[number].value = information->si_value;
        route(number);
    }
    bulk_unlock_quietly(&signals.lock);
    return is_new;
}

static int send_to_process(pid_t process, int number, int code, union sigval value)
{
    if (number && !is_signal(number))
        return bulk_posix_result(EINVAL);
    if (process > BULK_PROCESS_ID || process < -BULK_PROCESS_ID)
        return bulk_posix_result(ESRCH);
    if (number)
        bulk_signal_process(&(siginfo_t){.si_signo = number, .si_code = code, .si_value = value});
    return 0;
}

int kill(pid_t process, int number)
{
    return send_to_process(process, number, SI_USER, (union sigval){0});
}

int killpg(pid_t group, int number)
{
    return kill(-group, number);
}

int sigqueue(pid_t process, int number, union sigval value)
{
    return send_to_process(process, number, SI_QUEUE, value);
}

int pthread_kill(pthread_t handle, int number)
{
    struct bulk_thread *thread = bulk_thread_of(handle);
    if (!thread || (number && !is_signal(number)))
        return thread ? EINVAL : ESRCH;
    bulk_lock_quietly(&signals.lock);
    if (number)
        post(thread, BIT(number));
    bulk_unlock_quietly(&signals.lock);
    return 0;
}

int raise(int number)
{
    return bulk_posix_result(pthread_kill(pthread_self(), number));
}

// Actions and masks

int sigaction(int number, const struct sigaction *action, struct sigaction *old)
{
    if (!is_signal(number) || (action && BIT(number) & UNBLOCKABLE))
        return bulk_posix_result(EINVAL);
    bulk_lock_quietly(&signals.lock);
    struct sigaction previous = signals.actions[number];
    if (action)
        signals.actions[number] = *action;
    if (action && is_ignored(number)) {
        signals.pending &= ~BIT(number);
        FOR_EACH_THREAD(thread)
        withdraw(thread, BIT(number));
    }
    bulk_unlock_quietly(&signals.lock);
    if (old)
        *old = previous;
    return 0;
}

// As with glibc, the handler stays, and the calls that it interrupts resume.
_sig_func_ptr signal(int number, _sig_func_ptr handler)
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    return sigaction(number, &action, &action) ? SIG_ERR : action.sa_handler;
}

int siginterrupt(int number, int interrupts)
{
    struct sigaction action;
    if (sigaction(number, NULL, &action))
        return -1;
    action.sa_flags = interrupts ? action.sa_flags & ~SA_RESTART : action.sa_flags | SA_RESTART;
    return sigaction(number, &action, NULL);
}

int pthread_sigmask(int how, const sigset_t *set, sigset_t *old)
{
    struct bulk_thread *self = bulk_self();
    sigset_t mask = load_relaxed(&self->blocked_signals), given = set ? *set : 0;
    if (set && how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK)
        return EINVAL;
    if (old)
        *old = mask;
    if (set) {
        bulk_lock_quietly(&signals.lock);
        set_mask(self, how == SIG_BLOCK     ? mask | given
                       : how == SIG_UNBLOCK ? mask & ~given
                                            : given);
        bulk_unlock_quietly(&signals.lock);
    }
    return 0;
}

int sigprocmask(int how, const sigset_t *set, sigset_t *old)
{
    return bulk_posix_result(pthread_sigmask(how, set, old));
}

int sigpending(sigset_t *set)
{
    struct bulk_thread *self = bulk_self();
    bulk_lock_quietly(&signals.lock);
    sigset_t pending = signals.pending | load_relaxed(&self->pending_signals);
    bulk_unlock_quietly(&signals.lock);
    *set = pending & load_relaxed(&self->blocked_signals);
    return 0;
}

// Waiting

// Returns the signal's number, or a negated error. The set is blocked meanwhile, so that no handler
// takes one of it.
static int await_signal(sigset_t set, siginfo_t *information, uint64_t deadline)
{
    struct bulk_thread *self = bulk_self();
    sigset_t mask = load_relaxed(&self->blocked_signals);
    int number, error = 0;
    set &= ~UNBLOCKABLE;
    pthread_testcancel();
    bulk_lock_quietly(&signals.lock);
    self->awaited_signals = set;
    set_mask(self, mask | set);
    claim(self, set);
    while (!(number = take(self, set, information)) && !error) {
        unsigned seen = load_relaxed(&self->pending_signals);
        bulk_unlock(&signals.lock);
        error = bulk_wait(&self->pending_signals, seen, deadline, WAIT_CANCELLABLE);
        bulk_lock(&signals.lock);
    }
    self->awaited_signals = 0;
    set_mask(self, mask);
    bulk_unlock(&signals.lock);
    bool was_handled = !number && error == EINTR && bulk_signals_deliver();
    bulk_resume_attention();
    if (!number && error == ECANCELED)
        pthread_testcancel();
    return number ? number : error == EINTR && !was_handled ? 0 : -error;
}

int sigtimedwait(const sigset_t *set, siginfo_t *information, const struct timespec *timeout)
{
    uint64_t deadline = FOREVER;
    siginfo_t unwanted;
    int result = timeout ? -bulk_deadline_after(timeout, &deadline) : 0;
    while (!result)
        result = await_signal(*set, information ? information : &unwanted, deadline);
    return result > 0 ? result : bulk_posix_result(result == -ETIMEDOUT ? EAGAIN : -result);
}

int sigwaitinfo(const sigset_t *set, siginfo_t *information)
{
    return sigtimedwait(set, information, NULL);
}

int sigwait(const sigset_t *set, int *number)
{
    siginfo_t information;
    while (await_signal(*set, &information, FOREVER) <= 0)
        continue;
    *number = information.si_signo;
    return 0;
}

// Attention is deferred until the wait, so that a signal which the mask lets in ends it.
int sigsuspend(const sigset_t *mask)
{
    struct bulk_thread *self = bulk_self();
    sigset_t usual;
    int error;
    bulk_defer_attention();
    pthread_sigmask(SIG_SETMASK, mask, &usual);
    do
        error = bulk_wait(&self->pending_signals, load_relaxed(&self->pending_signals), FOREVER,
                          WAIT_CANCELLABLE);
    while (error != ECANCELED && !bulk_signals_deliver());
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    bulk_resume_attention();
    pthread_testcancel();
    return bulk_posix_result(EINTR);
}

int pause(void)
{
    return sigsuspend(&(sigset_t){load_relaxed(&bulk_self()->blocked_signals)});
}
