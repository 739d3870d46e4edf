// Reads the archives that ar makes, thin ones too.
#ifndef BULKCC_DRIVER_ARCHIVE_H
#define BULKCC_DRIVER_ARCHIVE_H

#include "support/files.h"

struct member {
    const char *name; // "ARCHIVE(MEMBER)", for messages
    struct bytes bytes;
};

typedef VECTOR(struct member) member_list;

bool is_archive(struct bytes file);
// `file` is the contents of `path`.
member_list archive_members(struct bytes file, const char *path);

#endif
