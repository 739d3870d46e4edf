// Which buffered store goes to the L1 next; see rtl/fence/bulk_drain_order.v.
#ifndef BULK_DRAIN_ORDER_H
#define BULK_DRAIN_ORDER_H

#include <bulk/fence.h>

// Returns one entry of the mask `ready`, or 0 if they should wait for more stores to combine with.
unsigned bulk_drain_next(const struct bulk_write_buffer *buffer, unsigned ready, bool is_lazy,
                         bool is_urgent);
// The clock edge, before this cycle's store is added.
void bulk_drain_tick(struct bulk_write_buffer *buffer);

#endif
