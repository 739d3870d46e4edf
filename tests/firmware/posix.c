// What ported programs expect of a POSIX system. It runs in an empty folder.
#include "cases.h"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <sys/utsname.h>
#include <utime.h>

static char order[4];
static atomic_int handled;

__attribute__((constructor(200))) static void construct_second(void)
{
    strcat(order, "b");
}

__attribute__((constructor(101))) static void construct_first(void)
{
    strcat(order, "a");
}

__attribute__((destructor)) static void destruct(void)
{
    close(creat("destructed", 0600));
}

static void constructors_run_by_priority(void)
{
    CHECK(!strcmp(order, "ab"));
}

static void directories(void)
{
    char path[256];
    struct stat status;
    OK(mkdir("folder", 0700));
    FAILS(mkdir("folder", 0700), EEXIST);
    OK(chdir("folder"));
    CHECK(getcwd(path, sizeof path) && !strcmp(strrchr(path, '/'), "/folder"));
    OK(close(creat("file", 0600)));
    OK(chdir(".."));
    OK(utime("folder/file", &(struct utimbuf){5, 7}));
    CHECK(!stat("folder/file", &status) && S_ISREG(status.st_mode) && status.st_mtime == 7);
    int files = 0;
    DIR *folder = opendir("folder");
    for (struct dirent *entry; (entry = readdir(folder));)
        files += !strcmp(entry->d_name, "file");
    CHECK(files == 1 && !closedir(folder));
    FAILS(rmdir("folder"), ENOTEMPTY);
    CHECK(!unlink("folder/file") && !rmdir("folder"));
}

static void descriptors_share_a_position(void)
{
    char first[2], second[2];
    int file = open("data", O_RDWR | O_CREAT, 0600), copy = dup(file);
    CHECK(writev(file, (struct iovec[]){{"ab", 2}, {"cde", 3}}, 2) == 5);
    CHECK(lseek(copy, 0, SEEK_CUR) == 5 && (fcntl(copy, F_GETFL) & O_ACCMODE) == O_RDWR);
    OK(ftruncate(copy, 3));
    OK(lseek(file, 0, SEEK_SET));
    CHECK(readv(copy, (struct iovec[]){{first, 2}, {second, 2}}, 2) == 3 && second[0] == 'c');
    CHECK(!close(file) && !close(copy) && !unlink("data"));
    FAILS(close(file), EBADF);
    struct utsname names;
    CHECK(uname(&names) >= 0 && names.machine[0]);
}

static int ends[2];

static void *write_and_close(void *unused)
{
    CHECK(write(ends[1], "x", 1) == 1 && !close(ends[1]));
    return unused;
}

static void pipes_wake_their_reader(void)
{
    char byte;
    OK(pipe(ends));
    struct pollfd reader = {.fd = ends[0], .events = POLLIN};
    CHECK(poll(&reader, 1, 0) == 0);
    pthread_t writer = start(write_and_close, NULL);
    CHECK(poll(&reader, 1, -1) == 1 && read(ends[0], &byte, 1) == 1 && byte == 'x');
    CHECK(read(ends[0], &byte, 1) == 0 && !close(ends[0]));
    finish(writer);
}

static void count_signal(int number)
{
    handled = number;
}

static sigset_t block(int number)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, number);
    OK(pthread_sigmask(SIG_BLOCK, &set, NULL));
    return set;
}

static void *await_signal(void *set)
{
    int number;
    OK(sigwait(set, &number));
    return (void *)(intptr_t)number;
}

static void a_signal_for_the_process_finds_a_thread(void)
{
    sigset_t set = block(SIGUSR1), pending;
    OK(kill(getpid(), SIGUSR1));
    CHECK(!sigpending(&pending) && sigismember(&pending, SIGUSR1));
    CHECK(finish(start(await_signal, &set)) == (void *)SIGUSR1);
}

static void timers_send_signals(void)
{
    sigset_t nothing, set = block(SIGALRM);
    sigemptyset(&nothing);
    OK(sigaction(SIGALRM, &(struct sigaction){.sa_handler = count_signal}, NULL));
    OK(setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 200}, NULL));
    FAILS(sigsuspend(&nothing), EINTR);
    CHECK(handled == SIGALRM);
    CHECK(alarm(100) == 0 && alarm(0) >= 99);

    timer_t timer;
    OK(timer_create(CLOCK_MONOTONIC, NULL, &timer));
    OK(timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = 200000}, NULL));
    CHECK(await_signal(&set) == (void *)SIGALRM && !timer_delete(timer));
}

static void *lock_and_end(void *mutex)
{
    OK(pthread_mutex_lock(mutex));
    return NULL;
}

static void a_robust_mutex_outlives_its_owner(void)
{
    static pthread_mutex_t mutex;
    pthread_mutexattr_t robust;
    CHECK(!pthread_mutexattr_init(&robust) &&
          !pthread_mutexattr_setrobust(&robust, PTHREAD_MUTEX_ROBUST));
    OK(pthread_mutex_init(&mutex, &robust));
    finish(start(lock_and_end, &mutex));
    CHECK(pthread_mutex_lock(&mutex) == EOWNERDEAD && !pthread_mutex_consistent(&mutex));
    OK(pthread_mutex_unlock(&mutex));
}

static FILE *silent;

static void *block_in(void *call)
{
    char byte;
    sem_t never;
    sem_init(&never, 0, 0);
    switch ((intptr_t)call) {
    case 0:
        return (void *)read(ends[0], &byte, 1);
    case 1:
        return (void *)(intptr_t)poll(NULL, 0, -1);
    case 2:
        return (void *)(intptr_t)pause();
    case 3:
        return (void *)(intptr_t)sem_wait(&never);
    default:
        return (void *)(intptr_t)fgetc(silent);
    }
}

static void blocking_calls_are_cancellation_points(void)
{
    OK(pipe(ends));
    silent = fdopen(ends[0], "r");
    for (intptr_t call = 0; call < 5; call++) {
        pthread_t thread = start(block_in, (void *)call);
        usleep(100);
        CHECK(!pthread_cancel(thread) && finish(thread) == PTHREAD_CANCELED);
    }
    CHECK(!fclose(silent) && !close(ends[1]));
}

struct meeting {
    pthread_barrier_t barrier;
    sem_t done;
};

static struct meeting *meeting;

// The bytes are overwritten as soon as POSIX allows, while the others may still be leaving.
static void *meet(void *number)
{
    if (pthread_barrier_wait(&meeting->barrier) == PTHREAD_BARRIER_SERIAL_THREAD) {
        OK(pthread_barrier_destroy(&meeting->barrier));
        memset(&meeting->barrier, 0xFF, sizeof meeting->barrier);
        OK(sem_post(&meeting->done));
    }
    return number;
}

static void objects_are_destroyed_at_once(void)
{
    for (int round = 0; round < 10; round++) {
        pthread_t threads[5];
        CHECK((meeting = malloc(sizeof *meeting)));
        CHECK(!pthread_barrier_init(&meeting->barrier, NULL, COUNT(threads)) &&
              !sem_init(&meeting->done, 0, 0));
        for (size_t i = 0; i < COUNT(threads); i++)
            threads[i] = start(meet, NULL);
        CHECK(!sem_wait(&meeting->done) && !sem_destroy(&meeting->done));
        memset(&meeting->done, 0xFF, sizeof meeting->done);
        for (size_t i = 0; i < COUNT(threads); i++)
            finish(threads[i]);
        free(meeting);
    }
}

static _Alignas(64) char line[64];
static char *volatile straddling = line + 30;

static void *flip_and_look(void *number)
{
    volatile uint32_t *word = (volatile uint32_t *)straddling;
    for (int i = 0; i < 40; i++) {
        *word = (uintptr_t)number * 0x01010101;
        CHECK(*word % 0x01010101 == 0);
    }
    return NULL;
}

static void misaligned_accesses_are_whole(void)
{
    together(4, flip_and_look);
    *(volatile int16_t *)(straddling + 1) = -2;
    CHECK(*(volatile int16_t *)(straddling + 1) == -2 && line[31] == (char)0xFE);
}

static void what_the_machine_lacks_says_so(void)
{
    OK(pthread_atfork(NULL, NULL, NULL));
#ifdef __openbulk__
    FAILS(fork(), ENOSYS);
#endif
}

MAIN(CASE(constructors_run_by_priority), CASE(directories), CASE(descriptors_share_a_position),
     CASE(pipes_wake_their_reader), CASE(a_signal_for_the_process_finds_a_thread),
     CASE(timers_send_signals), CASE(a_robust_mutex_outlives_its_owner),
     CASE(blocking_calls_are_cancellation_points), CASE(objects_are_destroyed_at_once),
     CASE(misaligned_accesses_are_whole), CASE(what_the_machine_lacks_says_so))
