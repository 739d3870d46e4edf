// Tasks with explicit happens-before constraints, after Angerer and Gross. bulkcc reads the
// constraints, and leaves out the fences between tasks that they order.
//
// A broken rule (a cycle of constraints, say) is reported on standard error, and aborts.
#ifndef BULK_TASK_H
#define BULK_TASK_H

// A handle. It stays valid after its task has ended, until bulk_run_tasks returns.
typedef struct bulk_task bulk_task;

typedef void bulk_task_fn(void *arg, bulk_task *later);

// Schedules fn(arg, later). The new task starts only after the current one has ended. `later` may
// be NULL; it is only handed on, so that the new task can order its own subtasks before it.
bulk_task *bulk_schedule(bulk_task_fn *fn, void *arg, bulk_task *later);

// `second`, which must not have become ready yet, starts only after `first` has ended. Does nothing
// if either is NULL.
void bulk_before(bulk_task *first, bulk_task *second);

// Runs root(arg, NULL) and all that it schedules, on every hart; returns when none is left.
void bulk_run_tasks(bulk_task_fn *root, void *arg);

#endif
