/* The calls that link but always fail with ENOSYS. As with glibc, <limits.h> has a macro for each,
 * by which autoconf's AC_CHECK_FUNC knows to answer "no". */
#ifndef BULK_STUBS_H
#define BULK_STUBS_H

#define __stub_accept
#define __stub_bind
#define __stub_chroot
#define __stub_connect
#define __stub_crypt
#define __stub_daemon
#define __stub_dlclose
#define __stub_dlopen
#define __stub_dlsym
#define __stub_execl
#define __stub_execle
#define __stub_execlp
#define __stub_execv
#define __stub_execve
#define __stub_execvp
#define __stub_fork
#define __stub_getaddrinfo
#define __stub_gethostbyname
#define __stub_getpeername
#define __stub_getsockname
#define __stub_getsockopt
#define __stub_listen
#define __stub_mkfifo
#define __stub_shm_open
#define __stub_shm_unlink
#define __stub_mknod
#define __stub_pclose
#define __stub_popen
#define __stub_posix_spawn
#define __stub_posix_spawnp
#define __stub_recv
#define __stub_recvfrom
#define __stub_recvmsg
#define __stub_send
#define __stub_sendmsg
#define __stub_sendto
#define __stub_setsockopt
#define __stub_shutdown
#define __stub_socket
#define __stub_socketpair
#define __stub_symlink
#define __stub_system
#define __stub_tcgetattr
#define __stub_tcsetattr
#define __stub_vfork

#endif
