// Sets of signals, and the small calls that are built on masks.
#include "thread/thread.h"

#include <setjmp.h>

// Bit N stands for signal N.
static sigset_t bit_of(int number)
{
    return number > 0 && number < NSIG ? (sigset_t)1 << number : 0;
}

int sigemptyset(sigset_t *set)
{
    *set = 0;
    return 0;
}

int sigfillset(sigset_t *set)
{
    *set = ~(sigset_t)0;
    return 0;
}

int sigaddset(sigset_t *set, int number)
{
    *set |= bit_of(number);
    return bulk_posix_result(bit_of(number) ? 0 : EINVAL);
}

int sigdelset(sigset_t *set, int number)
{
    *set &= ~bit_of(number);
    return bulk_posix_result(bit_of(number) ? 0 : EINVAL);
}

int sigismember(const sigset_t *set, int number)
{
    return bit_of(number) ? (*set & bit_of(number)) != 0 : bulk_posix_result(EINVAL);
}

// System V's calls, on one signal.

static int change_mask(int how, int number)
{
    sigset_t set = bit_of(number);
    return bulk_posix_result(set ? pthread_sigmask(how, &set, NULL) : EINVAL);
}

int sighold(int number)
{
    return change_mask(SIG_BLOCK, number);
}

int sigrelse(int number)
{
    return change_mask(SIG_UNBLOCK, number);
}

int sigignore(int number)
{
    return sigaction(number, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
}

int sigpause(int number)
{
    sigset_t mask = load_relaxed(&bulk_self()->blocked_signals) & ~bit_of(number);
    return bit_of(number) ? sigsuspend(&mask) : bulk_posix_result(EINVAL);
}

// It is only remembered. Its use is to survive a stack overflow, and a fault is not a signal here.
int sigaltstack(const stack_t *stack, stack_t *old)
{
    static _Thread_local stack_t current;
    if (stack && stack->ss_flags & ~SS_DISABLE)
        return bulk_posix_result(EINVAL);
    if (stack && !stack->ss_flags && stack->ss_size < MINSIGSTKSZ)
        return bulk_posix_result(ENOMEM);
    stack_t previous = current.ss_size ? current : (stack_t){.ss_flags = SS_DISABLE};
    if (stack)
        current = stack->ss_flags ? (stack_t){0} : *stack;
    if (old)
        *old = previous;
    return 0;
}

// The macro sigsetjmp() passes the result to setjmp().
void *__bulk_save_mask(sigjmp_buf buffer, int saves)
{
    buffer->__has_mask = saves;
    buffer->__mask = load_relaxed(&bulk_self()->blocked_signals);
    return buffer->__registers;
}

void siglongjmp(sigjmp_buf buffer, int value)
{
    if (buffer->__has_mask)
        pthread_sigmask(SIG_SETMASK, &(sigset_t){buffer->__mask}, NULL);
    longjmp(buffer->__registers, value);
}
