// Where the firmware keeps its threads, for tools that read them from a program's memory.
//
// The firmware describes its structures in the array __bulk_thread_layout. That of release 0.1.0
// has no such array, and is recognised by its symbols.
#ifndef BULK_THREADS_H
#define BULK_THREADS_H

#include <bulk/program.h>
#include <bulk/thread_layout.h>

// Returns false for a program without the firmware, or without symbols.
bool bulk_thread_layout_find(const struct bulk_program *program, struct bulk_thread_layout *layout);

#endif
