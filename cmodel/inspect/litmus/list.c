// Turns a path into the tests that it stands for: itself, those under a folder, or those that an
// index lists. As in herdtools, an index is a file whose name begins with '@'. Each of its lines
// is a path from its own folder, and '#' or '%' begins a comment.
#include "test.h"

#include <bulk/system.h>

#include <ctype.h>
#include <fts.h>
#include <stdlib.h>

enum {
    MAX_INDEX_BYTES = 16 << 20,
    MAX_INDEX_DEPTH = 32,
    MAX_PATHS = 1000 * 1000, // that one argument may lead to, indexes included
};

struct walk {
    struct bulk_litmus_list *list;
    const char *indexes[MAX_INDEX_DEPTH]; // that are being read, outermost first
    unsigned depth;
    size_t paths;
    struct bulk_error *error;
};

static bool add_path(struct walk *walk, const char *path);

static int by_name(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

// What cannot be read is listed too, so that reading it reports why.
static bool is_test(const FTSENT *entry)
{
    const char *suffix = strrchr(entry->fts_name, '.');
    if (entry->fts_info == FTS_D || entry->fts_info == FTS_DP || entry->fts_info == FTS_DC)
        return false;
    return entry->fts_level == FTS_ROOTLEVEL || entry->fts_info == FTS_DNR ||
           (entry->fts_name[0] != '.' && suffix && !strcasecmp(suffix, ".litmus"));
}

static void add_tests(struct bulk_litmus_list *list, const char *path)
{
    FTS *tree = fts_open((char *[]){(char *)path, NULL}, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    for (FTSENT *entry; tree && (entry = fts_read(tree));) {
        if (!is_test(entry))
            continue;
        list->paths = (char **)bulk_reallocate((void *)list->paths, list->count + 1, sizeof path);
        list->paths[list->count++] = bulk_format("%s", entry->fts_path);
    }
    if (tree)
        fts_close(tree);
}

// Returns the line without its comment and the spaces around it. A '#' within a name is no comment.
static const char *name_on(char *line)
{
    while (isspace((unsigned char)*line))
        line++;
    char *end = line;
    while (*end && !(strchr("#%", *end) && (end == line || isspace((unsigned char)end[-1]))))
        end++;
    while (end > line && isspace((unsigned char)end[-1]))
        end--;
    *end = 0;
    return line;
}

static bool add_index(struct walk *walk, const char *path)
{
    for (unsigned i = 0; i < walk->depth; i++)
        if (bulk_is_same_file(path, walk->indexes[i]))
            return bulk_fail(walk->error, "%s: this index leads back to itself", path);
    if (walk->depth == MAX_INDEX_DEPTH)
        return bulk_fail(walk->error, "%s: indexes nest more than %d deep", path, MAX_INDEX_DEPTH);
    char *text = bulk_read_text(path, MAX_INDEX_BYTES, walk->error), *rest = text;
    int folder_length = (int)(basename(path) - path);
    bool ok = text != NULL;
    walk->indexes[walk->depth++] = path;
    for (char *line; ok && (line = strsep(&rest, "\n"));) {
        const char *name = name_on(line);
        char *entry = bulk_format("%.*s%s", *name == '/' ? 0 : folder_length, path, name);
        ok = !*name || add_path(walk, entry);
        free(entry);
    }
    walk->depth--;
    free(text);
    return ok;
}

static bool add_path(struct walk *walk, const char *path)
{
    if (++walk->paths + walk->list->count > MAX_PATHS)
        return bulk_fail(walk->error, "%s: more than the limit of %d paths", path, MAX_PATHS);
    if (*basename(path) == '@')
        return add_index(walk, path);
    add_tests(walk->list, path);
    return true;
}

bool bulk_litmus_list_add(struct bulk_litmus_list *list, const char *path, struct bulk_error *error)
{
    size_t before = list->count;
    return add_path(&(struct walk){.list = list, .error = error}, path) &&
           (list->count > before || bulk_fail(error, "%s: no .litmus file there", path));
}

void bulk_litmus_list_free(struct bulk_litmus_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->paths[i]);
    free((void *)list->paths);
}
