// Keeps a program's files inside the folder that the user named.
#ifndef BULK_CONFINE_H
#define BULK_CONFINE_H

#include <bulk/host.h>

// Returns the host's path for a program's file name, or NULL with errno set. With `follow`, a
// symbolic link as the last part of the name is resolved too.
char *bulk_host_confine(struct bulk_host *host, const char *name, bool follow);

#endif
