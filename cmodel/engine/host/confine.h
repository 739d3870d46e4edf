// Keeps a program's files inside the folder that the user named.
#ifndef BULK_CONFINE_H
#define BULK_CONFINE_H

#include <bulk/host.h>

// What to do with the last part of a name.
enum bulk_confinement {
    CONFINE_FOLLOW,    // resolve it too, if it is a symbolic link
    CONFINE_NO_FOLLOW, // leave it
    CONFINE_ENTRY,     // leave it, and refuse the folder itself: it is to be removed or replaced
};

// Returns the host's path for a program's file name, or NULL with errno set. A relative name starts
// at the host's path `start` or, if that is NULL, at the program's working directory.
char *bulk_host_confine(struct bulk_host *host, const char *start, const char *name,
                        enum bulk_confinement use);

// The reverse: the program's absolute name for a path that bulk_host_confine() gave.
char *bulk_host_program_name(const struct bulk_host *host, const char *path);

// Whether `name` is spelt as one of the directories above the folder.
bool bulk_host_is_ancestor(const struct bulk_host *host, const char *name);

#endif
