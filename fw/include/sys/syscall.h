/* There is no kernel of Linux. syscall() serves these three, and fails with ENOSYS otherwise. */
#ifndef BULK_SYS_SYSCALL_H
#define BULK_SYS_SYSCALL_H

#define SYS_sched_yield 124
#define SYS_getpid      172
#define SYS_gettid      178

#define __NR_sched_yield SYS_sched_yield
#define __NR_getpid      SYS_getpid
#define __NR_gettid      SYS_gettid

#endif
