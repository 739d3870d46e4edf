// The firmware's description of its threads. The firmware fills it in, and <bulk/threads.h> reads
// it.
#ifndef BULK_THREAD_LAYOUT_H
#define BULK_THREAD_LAYOUT_H

#include <stdint.h>

// The words of __bulk_thread_layout, in order. A thread's record, whose address is its pthread_t,
// is used again after the thread has been joined.
struct bulk_thread_layout {
    uint32_t words;
    uint32_t newest; // the address of the pointer to the newest record

    // Offsets in a record, unless the comment says otherwise.
    uint32_t older;  // the next record of the list
    uint32_t number; // in the order of creation; main() is 0
    uint32_t name;
    uint32_t name_bytes; // the size of the name
    uint32_t state;
    uint32_t blocked_state, ended_state; // two values of the state
    uint32_t ra, sp, tp, saved;          // of a thread that is on no hart; `saved` is s0 to s11

    // Addresses: both ends of the queue of ready threads, its length, and an array with a pointer
    // to each hart's record, which is NULL until the hart is first used.
    uint32_t first_ready, last_ready, backlog, harts;

    // More offsets in a thread's record.
    uint32_t function;
    uint32_t next;               // in the ready queue
    uint32_t awaited;            // the address of the word that a blocked thread waits on
    uint32_t deadline, affinity; // 64 bits each; a deadline of all ones is none
    uint32_t ended, signalled;   // the words awaited in a join, and on a condition variable

    // Offsets in a hart's record: its thread or NULL, and the mtime at which that one's turn ends.
    uint32_t running, turn_ends;
    uint32_t running_state; // a value of a thread's state
};

#endif
