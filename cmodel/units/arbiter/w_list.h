// The twin of bulk_w_list.v, for both arbiters. Slots are named by masks.
#ifndef BULK_W_LIST_H
#define BULK_W_LIST_H

#include <bulk/arbiter.h>

void bulk_w_list_init(struct bulk_w_list *list, const struct bulk_machine *machine);
void bulk_w_list_free(struct bulk_w_list *list);

// Begins a request of `hart`, whose W will go into `slot`, if there is one.
void bulk_w_list_start(struct bulk_w_list *list, unsigned slot, unsigned hart);
// Applies the slice of the last cycle, and takes that of this one, which may be NULL.
void bulk_w_list_step(struct bulk_w_list *list, const struct bulk_slice *slice, bool is_r,
                      unsigned slot);

// Among the `active` slots: those of other harts, and those that the request's W or R overlaps.
unsigned bulk_w_list_foreign(const struct bulk_w_list *list, unsigned active, unsigned hart);
unsigned bulk_w_list_overlaps(const struct bulk_w_list *list, unsigned active, bool r);
unsigned bulk_w_list_vacancy(const struct bulk_w_list *list, unsigned active);

#endif
