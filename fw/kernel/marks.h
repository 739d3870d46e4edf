// Marks tell bulksim's audit and race detector what they cannot see from the calls of public
// functions: which thread or task is which. docs/audit.md describes them.
//
// A mark takes no instruction. It is a local symbol, whose name gives an event and the registers
// that hold its values, and it takes effect whenever a hart reaches that address. So a mark must
// not end a branch of an `if`: the code that follows, at the same address, runs on both paths.
#ifndef BULK_FW_MARKS_H
#define BULK_FW_MARKS_H

// clang-format off
#define BULK_MARK(text, ...) __asm__ volatile("\"$bulk." text ".%=\":" : : __VA_ARGS__ : "memory")

// The running thread has made a thread that has not started. `tls` is the new thread's tp.
#define mark_thread(handle, tls, stack, bytes)                                                     \
    BULK_MARK("thread.%0.%1.%2.%3", "r"(handle), "r"(tls), "r"(stack), "r"(bytes))
// The running thread's second stack.
#define mark_shared_stack(stack, bytes) BULK_MARK("shared_stack.%0.%1", "r"(stack), "r"(bytes))
// The running thread is about to call a signal's handler.
#define mark_handler(number)            BULK_MARK("handler.%0", "r"(number))

// A task is named by its slot, which is never 0.
#define mark_task_start(slot)           BULK_MARK("task_start.%0", "r"(slot))
#define mark_task_end(slot)             BULK_MARK("task_end.%0", "r"(slot))
// The task that has just ended is one that `slot` waits for.
#define mark_task_successor(slot)       BULK_MARK("task_successor.%0", "r"(slot))
// A call of bulk_before(). `first` is 0 if that task has ended already.
#define mark_task_order(first, second)  BULK_MARK("task_order.%0.%1", "r"(first), "r"(second))
// clang-format on

#endif
