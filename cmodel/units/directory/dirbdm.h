// The DirBDM: the directory's part in a commit.
#ifndef BULK_DIRBDM_H
#define BULK_DIRBDM_H

#include <bulk/directory.h>
#include <bulk/spec/events.h>

// Whether a commit under way may have written the line.
bool bulk_dirbdm_committing(const struct bulk_directory *directory, uint32_t line);

// Makes the next granted W the current one.
void bulk_dirbdm_choose(struct bulk_directory *directory);

// One cycle in the states from EXPAND on.
void bulk_dirbdm_expand(struct bulk_directory *directory, bool down_room, uint32_t *events);

// The slots whose last acknowledgement has come.
unsigned bulk_dirbdm_finished(const struct bulk_dirbdm *dirbdm);

// What happens in every cycle: slots are loaded, granted, acknowledged and released.
void bulk_dirbdm_step(struct bulk_dirbdm *dirbdm, const struct bulk_directory_inputs *in,
                      unsigned finished);

static inline struct bulk_entry *bulk_directory_set(const struct bulk_directory *directory)
{
    return directory->entries[directory->request.line & (directory->sets - 1)];
}

#endif
