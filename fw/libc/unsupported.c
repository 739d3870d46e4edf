// What a machine with one process and no network cannot do. Each call links, so that a program
// which never makes it still builds, and fails with ENOSYS. <bulk/stubs.h> names them for autoconf.
#include "libc/libc.h"

#include <dlfcn.h>
#include <netdb.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#pragma clang diagnostic ignored "-Wc23-extensions" // parameters without names

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a declaration
#define FAILS(result, declaration)                                                                 \
    declaration                                                                                    \
    {                                                                                              \
        errno = ENOSYS;                                                                            \
        return result;                                                                             \
    }
// NOLINTEND(bugprone-macro-parentheses)

// clang-format off
FAILS(-1, pid_t fork(void))
FAILS(-1, pid_t vfork(void))
FAILS(-1, int daemon(int, int))
FAILS(-1, int execl(const char *, const char *, ...))
FAILS(-1, int execle(const char *, const char *, ...))
FAILS(-1, int execlp(const char *, const char *, ...))
FAILS(-1, int execv(const char *, char *const[]))
FAILS(-1, int execve(const char *, char *const[], char *const[]))
FAILS(-1, int execvp(const char *, char *const[]))
FAILS(ENOSYS, int posix_spawn(pid_t *, const char *, const posix_spawn_file_actions_t *,
                              const posix_spawnattr_t *, char *const[], char *const[]))
FAILS(ENOSYS, int posix_spawnp(pid_t *, const char *, const posix_spawn_file_actions_t *,
                               const posix_spawnattr_t *, char *const[], char *const[]))
FAILS(command ? -1 : 0, int system(const char *command))
FAILS(NULL, FILE *popen(const char *, const char *))
FAILS(-1, int pclose(FILE *))

FAILS(-1, int symlink(const char *, const char *))
FAILS(-1, int mkfifo(const char *, mode_t))
FAILS(-1, int mknod(const char *, mode_t, dev_t))
FAILS(NULL, char *crypt(const char *, const char *))
FAILS(-1, int shm_open(const char *, int, mode_t))
FAILS(-1, int shm_unlink(const char *))
FAILS(-1, int chroot(const char *))
FAILS(-1, int tcgetattr(int, struct termios *))
FAILS(-1, int tcsetattr(int, int, const struct termios *))

FAILS(NULL, void *dlopen(const char *, int))
FAILS(NULL, void *dlsym(void *, const char *))
FAILS(-1, int dlclose(void *))

FAILS(-1, int socket(int, int, int))
FAILS(-1, int socketpair(int, int, int, int[2]))
FAILS(-1, int bind(int, const struct sockaddr *, socklen_t))
FAILS(-1, int listen(int, int))
FAILS(-1, int accept(int, struct sockaddr *, socklen_t *))
FAILS(-1, int connect(int, const struct sockaddr *, socklen_t))
FAILS(-1, int shutdown(int, int))
FAILS(-1, int getsockname(int, struct sockaddr *, socklen_t *))
FAILS(-1, int getpeername(int, struct sockaddr *, socklen_t *))
FAILS(-1, int getsockopt(int, int, int, void *, socklen_t *))
FAILS(-1, int setsockopt(int, int, int, const void *, socklen_t))
FAILS(-1, ssize_t send(int, const void *, size_t, int))
FAILS(-1, ssize_t sendto(int, const void *, size_t, int, const struct sockaddr *, socklen_t))
FAILS(-1, ssize_t sendmsg(int, const struct msghdr *, int))
FAILS(-1, ssize_t recv(int, void *, size_t, int))
FAILS(-1, ssize_t recvfrom(int, void *, size_t, int, struct sockaddr *, socklen_t *))
FAILS(-1, ssize_t recvmsg(int, struct msghdr *, int))
FAILS(NULL, struct hostent *gethostbyname(const char *))
FAILS(EAI_SYSTEM, int getaddrinfo(const char *, const char *, const struct addrinfo *,
                                  struct addrinfo **))
// clang-format on

char *dlerror(void)
{
    return (char *)"a program is linked whole, and cannot load a library";
}

void freeaddrinfo(struct addrinfo *)
{
}

const char *gai_strerror(int)
{
    return "there is no network";
}

// These two are not missing: there is just never a child to wait for.

pid_t waitpid(pid_t, int *, int)
{
    pthread_testcancel();
    return bulk_posix_result(ECHILD);
}

pid_t wait(int *status)
{
    return waitpid(-1, status, 0);
}
