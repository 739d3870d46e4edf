/* picolibc's <signal.h>, with the flags of sigaction() and signals to one thread. */
#ifndef BULK_SIGNAL_H
#define BULK_SIGNAL_H

#include_next <signal.h>

#define SA_RESTART   0x10
#define SA_NODEFER   0x20
#define SA_RESETHAND 0x40

int pthread_kill(unsigned long, int);

#endif
