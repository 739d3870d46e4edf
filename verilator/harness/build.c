// A simulator is named by a hash of its sources and parameters, so a stale one is never used. It is
// kept in $BULK_CACHE, or else in the installation if that is writable, or else in the user's
// cache.
#include "build.h"

#include <bulk/system.h>

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

enum {
    MAX_SOURCE_BYTES = 16 << 20,
    LOG_TAIL_BYTES = 3000
};

struct recipe {
    glob_t sources;
    char *parameters, *features;
};

// The folder's own name is text, not a pattern.
static bool add_sources(struct recipe *recipe, const char *folder, const char *pattern)
{
    char *escaped = bulk_allocate(2 * strlen(folder) + 1, 1), *end = escaped;
    for (const char *c = folder; *c; *end++ = *c++)
        if (strchr("*?[\\", *c))
            *end++ = '\\';
    char *full = bulk_format("%s/%s", escaped, pattern);
    bool found =
        glob(full, recipe->sources.gl_pathc ? GLOB_APPEND : 0, NULL, &recipe->sources) == 0;
    free(full);
    free(escaped);
    return found;
}

static bool write_recipe(struct recipe *recipe, const char *home,
                         const struct bulk_machine *machine, const struct bulk_rtl_options *options,
                         struct bulk_error *error)
{
    struct bulk_parameters parameters = bulk_machine_parameters(machine);
    recipe->parameters = bulk_format("PARAMETERS=");
    for (const struct bulk_parameter *one = parameters.list; one->name; one++) {
        char *longer = bulk_format("%s -G%s=%u", recipe->parameters, one->name, one->value);
        free(recipe->parameters);
        recipe->parameters = longer;
    }
    recipe->features = bulk_format("FEATURES=%s %s", options->waveforms ? "--trace-fst" : "",
                                   options->coverage ? "--coverage-line" : "");
    if (options->folder ? !add_sources(recipe, options->folder, "*/bulk_*.v*")
                        : !add_sources(recipe, home, "share/openbulk/rtl/*/bulk_*.v*"))
        return bulk_fail(error, "no RTL in %s", options->folder ? options->folder : home);
    return add_sources(recipe, home, "share/openbulk/simulator/*") ||
           bulk_fail(error, "%s/share/openbulk/simulator is missing", home);
}

// Hashes the sources, and copies them into `folder` unless that is NULL.
static bool visit_sources(const struct recipe *recipe, const char *folder, uint64_t *hash,
                          struct bulk_error *error)
{
    *hash = bulk_hash(BULK_HASH_START, recipe->parameters, strlen(recipe->parameters));
    *hash = bulk_hash(*hash, recipe->features, strlen(recipe->features));
    for (size_t i = 0; i < recipe->sources.gl_pathc; i++) {
        const char *path = recipe->sources.gl_pathv[i];
        size_t size;
        char *text = bulk_read_file(path, MAX_SOURCE_BYTES, &size, error);
        if (!text)
            return false;
        *hash = bulk_hash(*hash, text, size);
        bool ok = true;
        if (folder) {
            char *copy = bulk_format("%s%s", folder, strrchr(path, '/'));
            ok = bulk_write_file(copy, text, size, error);
            free(copy);
        }
        free(text);
        if (!ok)
            return false;
    }
    return true;
}

static char *find_cache(const char *home, struct bulk_error *error)
{
    const char *chosen = getenv("BULK_CACHE"), *user = getenv("XDG_CACHE_HOME");
    char *folder;
    if (chosen && *chosen)
        folder = bulk_format("%s", chosen);
    else if (access(home, W_OK) == 0)
        folder = bulk_format("%s/lib/openbulk/simulators", home);
    else if (user && *user)
        folder = bulk_format("%s/openbulk", user);
    else
        folder = bulk_format("%s/.cache/openbulk", getenv("HOME") ? getenv("HOME") : ".");
    if (bulk_make_folder(folder, error))
        return folder;
    bulk_fail(error, "%s; set BULK_CACHE to a folder for simulators", error->message);
    free(folder);
    return NULL;
}

static bool run_make(const struct recipe *recipe, const char *folder, struct bulk_error *error)
{
    char jobs[32], *log = bulk_format("%s/build.log", folder);
    snprintf(jobs, sizeof jobs, "-j%ld", sysconf(_SC_NPROCESSORS_ONLN));
    const char *const argv[] = {"env",
                                "-u",
                                "MAKEFLAGS",
                                "-u",
                                "MAKELEVEL",
                                "make",
                                jobs,
                                "-f",
                                "simulator.mk",
                                recipe->parameters,
                                recipe->features,
                                NULL};
    int input = open("/dev/null", O_RDONLY | O_CLOEXEC);
    int output = open(log, O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
    bool ok = bulk_run_command(&(struct bulk_command){argv, folder, input, output, output}, error);
    close(input);
    close(output);
    size_t size;
    char *text = ok ? NULL : bulk_read_file(log, MAX_SOURCE_BYTES, &size, error);
    if (text)
        bulk_fail(error, "cannot build the simulator:\n%s",
                  text + (size > LOG_TAIL_BYTES ? size - LOG_TAIL_BYTES : 0));
    free(text);
    free(log);
    return ok;
}

// Of several processes that need the same simulator, one builds it and the others wait.
static bool build(const struct recipe *recipe, const char *path, const char *tool,
                  struct bulk_error *error)
{
    char *lock_path = bulk_format("%s.lock", path), *folder = bulk_format("%s.build", path);
    char *product = bulk_format("%s/simulator.so", folder);
    int lock = open(lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    bool ok = (lock >= 0 && flock(lock, LOCK_EX) == 0) ||
              bulk_fail(error, "%s: %s", lock_path, strerror(errno));
    if (ok && access(path, R_OK) != 0) {
        fprintf(stderr, "%s: building the RTL for this machine; it is kept for later runs\n", tool);
        uint64_t hash;
        bulk_remove_folder(folder);
        ok = bulk_make_folder(folder, error) && visit_sources(recipe, folder, &hash, error) &&
             run_make(recipe, folder, error) &&
             (rename(product, path) == 0 || bulk_fail(error, "%s: %s", path, strerror(errno)));
        bulk_remove_folder(folder);
        if (ok)
            unlink(lock_path);
    }
    if (lock >= 0)
        close(lock);
    free(product);
    free(folder);
    free(lock_path);
    return ok;
}

static char *find_or_build(const struct recipe *recipe, const char *home, const char *tool,
                           struct bulk_error *error)
{
    uint64_t hash;
    if (!visit_sources(recipe, NULL, &hash, error))
        return NULL;
    char *path = bulk_format("%s/lib/openbulk/simulators/%016" PRIx64 ".so", home, hash);
    if (access(path, R_OK) == 0)
        return path;
    free(path);
    char *cache = find_cache(home, error);
    if (!cache)
        return NULL;
    path = bulk_format("%s/%016" PRIx64 ".so", cache, hash);
    free(cache);
    if (access(path, R_OK) == 0 || build(recipe, path, tool, error))
        return path;
    free(path);
    return NULL;
}

struct bulk_simulator *bulk_simulator_load(const struct bulk_machine *machine,
                                           const struct bulk_rtl_options *options,
                                           struct bulk_error *error)
{
    struct recipe recipe = {0};
    char *home =
        options->installation ? bulk_format("%s", options->installation) : bulk_installation(error);
    char *path = NULL;
    if (home && write_recipe(&recipe, home, machine, options, error))
        path = find_or_build(&recipe, home, options->tool, error);
    void *library = path ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : NULL;
    struct bulk_simulator *(*create)(void) = library ? dlsym(library, BULK_SIMULATOR_ENTRY) : NULL;
    if (path && !create)
        bulk_fail(error, "%s", dlerror());
    globfree(&recipe.sources);
    free(recipe.parameters);
    free(recipe.features);
    free(path);
    free(home);
    return create ? create() : NULL;
}
