// The run looks for a signal every few thousand cycles, so it must not be left waiting on a stream.
// The handlers therefore put /dev/null in the place of a stream that would block, and the
// interrupted read or write starts again on that.
#include "signals.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <unistd.h>

static volatile sig_atomic_t caught;
static volatile sig_atomic_t is_overdue; // a second has passed since the first signal
static int null_device = -1;

// Comes every second after the first signal, in case nobody reads the output any more.
static void unblock_output(int number)
{
    int saved = errno;
    (void)number;
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++)
        if (poll(&(struct pollfd){.fd = stream, .events = POLLOUT}, 1, 0) == 0)
            dup2(null_device, stream);
    is_overdue = true;
    alarm(1);
    errno = saved;
}

// Signals come in bursts: timeout(1) and a closing terminal send two, and Ctrl-C on a pipeline is
// followed by SIGPIPE. So only a later Ctrl-C, from a user who has waited, ends the process at
// once.
static void note_signal(int number)
{
    int saved = errno;
    if (!caught) {
        caught = number;
        dup2(null_device, STDIN_FILENO);
        alarm(1);
    } else if (number == SIGINT && is_overdue) {
        signal(SIGINT, SIG_DFL);
        raise(SIGINT);
    }
    errno = saved;
}

void signals_catch(void)
{
    struct sigaction action = {.sa_handler = unblock_output, .sa_flags = SA_RESTART}, hangup;
    null_device = open("/dev/null", O_RDWR | O_CLOEXEC);
    sigfillset(&action.sa_mask);
    sigaction(SIGALRM, &action, NULL);
    action.sa_handler = note_signal;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGPIPE, &action, NULL);
    // Under nohup the run goes on.
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
}

int signals_caught(void)
{
    return caught;
}

const char *signals_caught_name(void)
{
    return caught == SIGINT    ? "SIGINT"
           : caught == SIGTERM ? "SIGTERM"
           : caught == SIGHUP  ? "SIGHUP"
                               : "SIGPIPE";
}
