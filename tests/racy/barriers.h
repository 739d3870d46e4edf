// The ways in which a cast's threads wait for each other: barriers, and gates that main opens.
#ifndef RACY_BARRIERS_H
#define RACY_BARRIERS_H

#include "writer.h"

// Each declares a barrier for `count` threads, and returns the statement that waits at it. A leaky
// one looks much the same, but lets each thread pass alone.
const char *put_barrier(struct writer *w, const char *count);
const char *put_leaky_barrier(struct writer *w, const char *count);

// A gate is shut at the start of each round. The statements open it, and wait until it is open.
struct gate {
    const char *open, *await;
};

// A leaky one lets threads through while it is shut.
struct gate put_gate(struct writer *w, bool is_leaky);

#endif
