// Who the program is: the only process, of the only user, who has the number 0.
#include "libc/libc.h"

#include <pwd.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <unistd.h>

#define HOST_NAME "openbulk"

static char user_name[] = "root", root[] = "/", nothing[] = "";
static struct passwd user = {.pw_name = user_name,
                             .pw_passwd = nothing,
                             .pw_comment = nothing,
                             .pw_gecos = nothing,
                             .pw_dir = root,
                             .pw_shell = nothing};

static int stay(unsigned id)
{
    return bulk_posix_result(id ? EPERM : 0);
}

// clang-format off
#define AS(declaration, ...) declaration { return __VA_ARGS__; }
AS(pid_t getpid(void), BULK_PROCESS_ID)
AS(pid_t getpgrp(void), BULK_PROCESS_ID)
AS(pid_t getppid(void), 0)
AS(uid_t getuid(void), 0)
AS(uid_t geteuid(void), 0)
AS(gid_t getgid(void), 0)
AS(gid_t getegid(void), 0)
AS(int setuid(uid_t id), stay(id))
AS(int seteuid(uid_t id), stay(id))
AS(int setgid(gid_t id), stay(id))
AS(int setegid(gid_t id), stay(id))
AS(pid_t setsid(void), bulk_posix_result(EPERM)) // it leads its group already
AS(char *getlogin(void), user_name)
AS(struct passwd *getpwuid(uid_t id), id ? NULL : &user)
AS(struct passwd *getpwnam(const char *name), strcmp(name, user_name) ? NULL : &user)
// clang-format on

// As on Linux, main's is the process's.
pid_t gettid(void)
{
    return BULK_PROCESS_ID + bulk_self()->number;
}

long syscall(long number, ...)
{
    switch (number) {
    case SYS_sched_yield:
        return sched_yield();
    case SYS_getpid:
        return BULK_PROCESS_ID;
    case SYS_gettid:
        return gettid();
    default:
        return bulk_posix_result(ENOSYS);
    }
}

static bool has_listed_user;

struct passwd *getpwent(void)
{
    struct passwd *next = has_listed_user ? NULL : &user;
    has_listed_user = true;
    return next;
}

void setpwent(void)
{
    has_listed_user = false;
}

void endpwent(void)
{
    has_listed_user = false;
}

int gethostname(char *name, size_t size)
{
    return bulk_posix_result(strlcpy(name, HOST_NAME, size) < size ? 0 : ENAMETOOLONG);
}

int uname(struct utsname *names)
{
    *names = (struct utsname){"OpenBulk", HOST_NAME, "1", "1", "riscv32"};
    return 0;
}

// With no other process to give way to, the nice value is only remembered.

static atomic_int niceness;

int getpriority(int kind, id_t id)
{
    if (kind != PRIO_PROCESS || id > BULK_PROCESS_ID)
        return bulk_posix_result(kind != PRIO_PROCESS ? EINVAL : ESRCH);
    return niceness;
}

int setpriority(int kind, id_t id, int value)
{
    const int least = -20, most = 19;
    if (kind != PRIO_PROCESS || id > BULK_PROCESS_ID)
        return bulk_posix_result(kind != PRIO_PROCESS ? EINVAL : ESRCH);
    niceness = value < least ? least : value > most ? most : value;
    return 0;
}

int nice(int change)
{
    setpriority(PRIO_PROCESS, 0, niceness + change);
    return niceness;
}
