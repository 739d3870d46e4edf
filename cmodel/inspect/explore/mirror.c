// A copied file gets the original's time of modification, so one whose time, size and mode still
// match has not been touched. Devices, pipes and files that cannot be read are left out.
#include "mirror.h"

#include <bulk/system.h>

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#define SCRATCH_PREFIX "bulksim-explore-"

struct walk {
    const struct mirror *mirror;
    uint64_t bytes, files;
    struct bulk_error *error;
};

static bool is_intact(const struct stat *original, const struct stat *copy)
{
    if (S_ISDIR(original->st_mode))
        return S_ISDIR(copy->st_mode);
    return S_ISREG(copy->st_mode) && copy->st_nlink == 1 &&
           copy->st_mode == (original->st_mode & (S_IFMT | ACCESSPERMS)) &&
           copy->st_size == original->st_size && copy->st_mtim.tv_sec == original->st_mtim.tv_sec &&
           copy->st_mtim.tv_nsec == original->st_mtim.tv_nsec;
}

static bool copy_file(const char *from, const char *to, const struct stat *status)
{
    int original = open(from, O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
    if (original < 0)
        return errno == EACCES;
    int copy = open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    ssize_t moved = -1;
    while (copy >= 0 && (moved = sendfile(copy, original, NULL, INT_MAX)) > 0)
        continue;
    bool ok = moved == 0 && fchmod(copy, status->st_mode & ACCESSPERMS) == 0 &&
              futimens(copy, (struct timespec[]){status->st_atim, status->st_mtim}) == 0;
    close(original);
    return copy >= 0 && close(copy) == 0 && ok;
}

// A link that leads into the original by an absolute name must lead into the copy.
static bool copy_link(const struct mirror *mirror, const char *from, const char *to)
{
    char target[PATH_MAX] = "";
    size_t length = strlen(mirror->original);
    if (readlink(from, target, sizeof target - 1) < 0)
        return false;
    bool is_inside = !strncmp(target, mirror->original, length) && strchr("/", target[length]);
    char *moved = bulk_format("%s%s", is_inside ? mirror->copy : "", target + is_inside * length);
    bool ok = symlink(moved, to) == 0;
    free(moved);
    return ok;
}

static bool refresh_folder(struct walk *walk, const char *from, const char *to);

static bool refresh_entry(struct walk *walk, const char *from, const char *to)
{
    struct stat original = {0}, copy;
    lstat(from, &original);
    bool is_folder = S_ISDIR(original.st_mode), exists = lstat(to, &copy) == 0;
    walk->bytes += S_ISREG(original.st_mode) ? original.st_size : 0;
    walk->files += original.st_mode != 0;
    if (walk->bytes > MAX_MIRROR_BYTES || walk->files > MAX_MIRROR_FILES)
        return bulk_fail(walk->error,
                         "the program changes files, so --explore needs a copy of %s, which has "
                         "over %d MiB or %d files; give --files a smaller folder",
                         walk->mirror->original, MAX_MIRROR_BYTES >> 20, MAX_MIRROR_FILES);
    if (exists && !is_intact(&original, &copy)) {
        bulk_remove_folder(to);
        exists = false;
    }
    bool ok = true;
    if (is_folder)
        ok = (exists ? chmod(to, S_IRWXU) : mkdir(to, S_IRWXU)) == 0;
    else if (S_ISLNK(original.st_mode))
        ok = copy_link(walk->mirror, from, to);
    else if (S_ISREG(original.st_mode) && !exists)
        ok = copy_file(from, to, &original);
    if (!ok)
        return bulk_fail(walk->error, "cannot make a scratch copy of %s: %s", from,
                         strerror(errno));
    return !is_folder || refresh_folder(walk, from, to);
}

// The folder of --files may be the one for scratch files, and then holds the copies themselves.
static int is_copied(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0 &&
           strncmp(entry->d_name, SCRATCH_PREFIX, strlen(SCRATCH_PREFIX)) != 0;
}

// Visits the entries of the original, or else those that only the copy has.
static bool refresh_entries(struct walk *walk, const char *from, const char *to, bool of_original)
{
    struct dirent **entries = NULL;
    int count = scandir(of_original ? from : to, &entries, is_copied, NULL);
    bool ok = true;
    for (int i = 0; i < count; i++) {
        char *original = bulk_format("%s/%s", from, entries[i]->d_name);
        char *copy = bulk_format("%s/%s", to, entries[i]->d_name);
        struct stat status;
        if (ok && (of_original || lstat(original, &status) != 0))
            ok = refresh_entry(walk, original, copy);
        free(original);
        free(copy);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

static bool refresh_folder(struct walk *walk, const char *from, const char *to)
{
    return refresh_entries(walk, from, to, false) && refresh_entries(walk, from, to, true);
}

bool bulk_mirror_refresh(const struct mirror *mirror, struct bulk_error *error)
{
    struct walk walk = {mirror, .error = error};
    return refresh_entry(&walk, mirror->original, mirror->copy);
}

bool bulk_mirror_make(struct mirror *mirror, const char *original, struct bulk_error *error)
{
    const char *parent = getenv("TMPDIR");
    char *folder = bulk_format("%s/" SCRATCH_PREFIX "XXXXXX", parent && *parent ? parent : "/tmp");
    mirror->original = bulk_format("%s", original);
    mirror->copy = mkdtemp(folder) ? realpath(folder, NULL) : NULL;
    if (!mirror->copy)
        bulk_fail(error, "cannot make the scratch folder %s: %s", folder, strerror(errno));
    free(folder);
    return mirror->copy && bulk_mirror_refresh(mirror, error);
}

void bulk_mirror_free(struct mirror *mirror)
{
    if (mirror->copy)
        bulk_remove_folder(mirror->copy);
    free(mirror->copy);
    free(mirror->original);
}
