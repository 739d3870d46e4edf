#include "job/profile.h"

#include "support/files.h"

#include <jansson.h>

struct map profile_read(const char *path)
{
    struct map shares = {0};
    if (!path)
        return shares;
    json_error_t error;
    json_t *stats = json_loads(file_read_text(path), 0, &error);
    if (!stats)
        fatal("%s:%d: not a profile: %s", path, error.line, error.text);
    json_t *sites = json_object_get(stats, "lock_sites");
    if (!json_is_array(sites))
        fatal("%s: not a profile: it has no lock_sites; make one with bulksim --stats", path);
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const char *name;
        double acquisitions, contended;
        if (json_unpack_ex(json_array_get(sites, i), &error, 0, "{ss sF sF}", "site", &name,
                           "acquisitions", &acquisitions, "contended", &contended))
            fatal("%s: lock site %zu: %s", path, i, error.text);
        if (acquisitions <= 0)
            continue;
        double *share = NEW(double);
        *share = contended / acquisitions;
        map_put(&shares, intern(name), share);
    }
    json_decref(stats);
    return shares;
}
