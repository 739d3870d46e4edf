#include "w_list.h"

#include <string.h>

void bulk_w_list_init(struct bulk_w_list *list, const struct bulk_machine *machine)
{
    *list = (struct bulk_w_list){.size = machine->commits};
    for (unsigned i = 0; i < list->size; i++)
        bulk_signature_init(&list->w[i], machine);
}

void bulk_w_list_free(struct bulk_w_list *list)
{
    for (unsigned i = 0; i < list->size; i++)
        bulk_signature_free(&list->w[i]);
}

void bulk_w_list_start(struct bulk_w_list *list, unsigned slot, unsigned hart)
{
    memset(list->w_met, 0, sizeof list->w_met);
    memset(list->r_met, 0, sizeof list->r_met);
    if (slot) {
        bulk_signature_clear(&list->w[__builtin_ctz(slot)]);
        list->committers[__builtin_ctz(slot)] = hart;
    }
}

void bulk_w_list_step(struct bulk_w_list *list, const struct bulk_slice *slice, bool is_r,
                      unsigned slot)
{
    for (unsigned i = 0; list->valid && i < list->size; i++)
        (list->is_r ? list->r_met : list->w_met)[i] |=
            bulk_signature_hits(&list->w[i], list->slice);
    if (list->into)
        bulk_signature_insert(&list->w[__builtin_ctz(list->into)], list->slice);
    list->valid = slice;
    list->is_r = is_r;
    list->into = slice && !is_r ? slot : 0;
    if (slice)
        list->slice = *slice;
}

unsigned bulk_w_list_foreign(const struct bulk_w_list *list, unsigned active, unsigned hart)
{
    for (unsigned i = 0; i < list->size; i++)
        active &= ~((unsigned)(list->committers[i] == hart) << i);
    return active;
}

unsigned bulk_w_list_overlaps(const struct bulk_w_list *list, unsigned active, bool r)
{
    for (unsigned i = 0; i < list->size; i++)
        active &= ~((unsigned)((r ? list->r_met : list->w_met)[i] != BULK_ALL_BANKS) << i);
    return active;
}

unsigned bulk_w_list_vacancy(const struct bulk_w_list *list, unsigned active)
{
    return bulk_lowest(~active & ((1U << list->size) - 1));
}
