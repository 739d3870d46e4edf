// A scratch copy of a folder, which can be made equal to the original again and again.
#ifndef BULK_EXPLORE_MIRROR_H
#define BULK_EXPLORE_MIRROR_H

#include <bulk/error.h>

enum {
    MAX_MIRROR_BYTES = 256 << 20,
    MAX_MIRROR_FILES = 10000,
};

struct mirror {
    char *original, *copy; // with no symbolic link in them; NULL until the mirror is made
};

bool bulk_mirror_make(struct mirror *mirror, const char *original, struct bulk_error *error);
// Takes back whatever has been done to the copy.
bool bulk_mirror_refresh(const struct mirror *mirror, struct bulk_error *error);
void bulk_mirror_free(struct mirror *mirror);

#endif
