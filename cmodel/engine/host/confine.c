// A name is resolved in full, dots and links included, and then must lie under the folder. The
// program cannot slip a link in between the check and the use, because calls are served one at a
// time.
#include "confine.h"

#include <bulk/semihosting.h>
#include <bulk/system.h>

#include <ctype.h>
#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    MAX_WARNINGS = 5
};

static bool is_within(const char *folder, const char *path)
{
    size_t length = strcmp(folder, "/") ? strlen(folder) : 0;
    return !strncmp(folder, path, length) && (path[length] == '/' || path[length] == '\0');
}

static char *deny(struct bulk_host *host, const char *name)
{
    if (host->options.warn && host->warnings++ < MAX_WARNINGS) {
        char *message = bulk_format("the program may not use the file '%.200s': %s", name,
                                    host->folder ? "it is outside the folder of --files"
                                                 : "give it a folder with --files FOLDER");
        for (char *c = message; *c; c++)
            *c = iscntrl((unsigned char)*c) ? '?' : *c;
        host->options.warn(host->options.context, message);
        free(message);
    }
    errno = EACCES;
    return NULL;
}

// Resolves all but the last part of a path, which need not exist.
static char *resolve_parent(char *path)
{
    char *slash = strrchr(path, '/');
    if (!slash[1] || !strcmp(slash, "/.") || !strcmp(slash, "/.."))
        return realpath(path, NULL);
    *slash = '\0';
    char *parent = realpath(slash == path ? "/" : path, NULL);
    *slash = '/';
    char *resolved = parent ? bulk_format("%s%s", strcmp(parent, "/") ? parent : "", slash) : NULL;
    free(parent);
    return resolved;
}

// Where a path that does not resolve was heading: its longest part that does. Cuts `path`.
static char *resolve_start(char *path)
{
    char *resolved = NULL;
    while (!resolved && strcmp(path, "/") != 0) {
        path = dirname(path);
        resolved = realpath(path, NULL);
    }
    return resolved;
}

// An absolute name starts at the mount point, or else is the host's own.
static char *join(const struct bulk_host *host, const char *start, const char *name)
{
    if (is_within(BULK_HOST_MOUNT, name))
        return bulk_format("%s%s", host->folder, name + strlen(BULK_HOST_MOUNT));
    const char *alias = host->options.alias;
    if (alias && is_within(alias, name) && !is_within(host->folder, name))
        return bulk_format("%s%s", host->folder, name + strlen(alias));
    if (name[0] == '/')
        return bulk_format("%s", name);
    if (!start)
        start = host->directory ? host->directory : host->folder;
    return bulk_format("%s/%s", start, name);
}

// "new/" may name a directory that is about to be made, but not a file or a link that exists.
static void drop_slashes_if_new(char *path)
{
    size_t length = strlen(path), kept = length;
    while (kept > 1 && path[kept - 1] == '/')
        kept--;
    struct stat status;
    if (kept == length)
        return;
    path[kept] = '\0';
    if (lstat(path, &status) == 0)
        path[kept] = '/';
}

char *bulk_host_confine(struct bulk_host *host, const char *start, const char *name,
                        enum bulk_confinement use)
{
    if (!host->folder)
        return deny(host, name);
    if (!name[0]) {
        errno = ENOENT;
        return NULL;
    }
    char *path = join(host, start, name);
    drop_slashes_if_new(path);
    char *resolved = use == CONFINE_FOLLOW ? realpath(path, NULL) : NULL;
    if (!resolved)
        resolved = resolve_parent(path);
    int cause = errno;
    // Even whether a folder exists outside is none of the program's business.
    char *reached = resolved ? NULL : resolve_start(path);
    bool allowed = resolved ? is_within(host->folder, resolved) &&
                                  (use != CONFINE_ENTRY || strcmp(host->folder, resolved) != 0)
                            : reached && is_within(host->folder, reached);
    free(reached);
    free(path);
    if (!allowed) {
        free(resolved);
        return deny(host, name);
    }
    errno = cause;
    return resolved;
}

char *bulk_host_program_name(const struct bulk_host *host, const char *path)
{
    size_t length = strcmp(host->folder, "/") ? strlen(host->folder) : 0;
    return bulk_format("%s%s", BULK_HOST_MOUNT, strcmp(path, "/") ? path + length : "");
}

bool bulk_host_is_ancestor(const struct bulk_host *host, const char *name)
{
    const char *folder = host->options.alias ? host->options.alias : host->folder;
    return folder && name[0] == '/' && strcmp(name, folder) != 0 && is_within(name, folder);
}
