#include "jobs.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    WINDOW = 256 // of pieces that have started and are not yet printed
};

struct job {
    pid_t child; // 0 once it has ended
    int status, output, errors;
    void *result;
};

static bool start(const struct jobs *jobs, struct job *job, size_t index, struct bulk_error *error)
{
    job->output = memfd_create("output", MFD_CLOEXEC);
    job->errors = memfd_create("errors", MFD_CLOEXEC);
    job->result =
        mmap(NULL, jobs->result_size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (job->output < 0 || job->errors < 0 || job->result == MAP_FAILED ||
        (job->child = fork()) < 0)
        return bulk_fail(error, "cannot start a process: %s", strerror(errno));
    if (job->child)
        return true;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(job->output, STDOUT_FILENO);
    dup2(job->errors, STDERR_FILENO);
    jobs->work(jobs->context, index, job->result);
    _exit(fflush(stdout) != 0);
}

static bool pass_on(int from, FILE *to)
{
    char bytes[4096];
    off_t done = 0;
    for (ssize_t size; (size = pread(from, bytes, sizeof bytes, done)) > 0; done += size)
        fwrite(bytes, 1, size, to);
    close(from);
    return fflush(to) == 0 && !ferror(to);
}

static bool finish(const struct jobs *jobs, const struct job *job, struct bulk_error *error)
{
    bool written = pass_on(job->output, stdout);
    pass_on(job->errors, stderr);
    jobs->gather(jobs->context, job->result);
    munmap(job->result, jobs->result_size);
    if (job->status)
        return bulk_fail(error, "a test's process failed: %s",
                         WIFSIGNALED(job->status) ? strsignal(WTERMSIG(job->status)) : "see above");
    return written || bulk_fail(error, "cannot write the log");
}

bool jobs_run(const struct jobs *jobs, struct bulk_error *error)
{
    struct job window[WINDOW] = {0};
    size_t started = 0, printed = 0, running = 0;
    signal(SIGCHLD, SIG_DFL);
    while (printed < jobs->count) {
        if (started < jobs->count && running < jobs->width && started - printed < WINDOW) {
            if (!start(jobs, &window[started % WINDOW], started, error))
                return false;
            started++;
            running++;
            continue;
        }
        int status;
        pid_t ended = wait(&status);
        for (size_t i = printed; i < started; i++) {
            if (window[i % WINDOW].child == ended) {
                window[i % WINDOW].child = 0;
                window[i % WINDOW].status = status;
                running--;
            }
        }
        for (; printed < started && !window[printed % WINDOW].child; printed++)
            if (!finish(jobs, &window[printed % WINDOW], error))
                return false;
    }
    return true;
}
