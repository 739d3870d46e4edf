// The parts of the BDM's twin. Each takes one clock edge; bdm.c calls them in an order that lets
// each still see the state that the edge ends.
#ifndef BULK_BDM_PARTS_H
#define BULK_BDM_PARTS_H

#include <bulk/bdm.h>
#include <bulk/spec/events.h>

// footprints.c. Serves the last cycle's ask. Returns the chunks that it squashes.
unsigned bulk_bdm_disambiguate(struct bulk_bdm *bdm);

// private_buffer.c. Gives out the saved words of a beat, and then follows `place`.
void bulk_bdm_read_saved(struct bulk_bdm *bdm, unsigned chunks, unsigned beat);
void bulk_bdm_step_backups(struct bulk_bdm *bdm, unsigned place);

// undo.c. Returns the chunks that are now out of the L1.
unsigned bulk_bdm_step_undo(struct bulk_bdm *bdm, bool go, uint32_t *events);
unsigned bulk_bdm_undo_beat(const struct bulk_bdm *bdm);

// requester.c. Returns whether the closed chunk was granted.
bool bulk_bdm_step_requester(struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in,
                             uint32_t *events);
void bulk_bdm_show_request(struct bulk_bdm *bdm);

// progress.c
void bulk_bdm_step_progress(struct bulk_bdm *bdm, const struct bulk_bdm_inputs *in, bool shares);

#endif
