// The program's threads. A hart runs the thread whose thread-local storage its tp points to, so
// a thread keeps its clock and its frames when it moves to another hart.
#ifndef BULK_AUDIT_THREADS_H
#define BULK_AUDIT_THREADS_H

#include "state.h"

// NULL if there is none.
struct bulk_followed_thread *bulk_thread_with_tp(const struct bulk_audit *audit, uint32_t tp);
struct bulk_followed_thread *bulk_thread_with_handle(const struct bulk_audit *audit,
                                                     uint32_t handle);
// `thread` is NULL while the firmware boots.
void bulk_thread_mark(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                      enum bulk_mark mark, const uint32_t values[BULK_MARK_VALUES]);
// The thread that it is joining has ended.
void bulk_thread_join(struct bulk_followed_thread *thread);
// Orders all that any thread has done before what this one does next.
void bulk_thread_follow_all(const struct bulk_audit *audit, struct bulk_followed_thread *thread);
// Called where a thread synchronises. It orders the handlers that have interrupted the thread
// before what it does next, and what it has done before the handlers to come.
void bulk_thread_settle_handlers(struct bulk_followed_thread *thread);
void bulk_threads_reset(struct bulk_audit *audit);

#endif
