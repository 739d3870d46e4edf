// Each program here exits with 0 only if it ran as its source says. Many wait for a plain variable
// to change, which never ends if bulkcc wrongly frees the load.
#ifndef PROMISE_H
#define PROMISE_H

#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define AWAIT(condition) while (!(condition))

// Long enough for another thread to have started its wait.
static inline void idle(void)
{
    for (volatile int i = 0; i < 2000; i++)
        ;
}

#endif
