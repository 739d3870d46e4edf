// Whole files, folders, and outputs that appear complete or not at all.
//
// An output is written to a file without a name (O_TMPFILE), so even a killed process leaves
// nothing behind. File systems that lack those get a temporary name beside the output.
#include <bulk/system.h>

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool fail_on(const char *path, struct bulk_error *error)
{
    return bulk_fail(error, "%s: %s", path, strerror(errno));
}

// Stops one byte past the limit, so that an endless file such as /dev/zero ends too.
static char *read_stream(FILE *stream, size_t limit, size_t *size)
{
    char *data = NULL;
    size_t capacity = 0;
    for (*size = 0; *size == capacity && *size <= limit;) {
        capacity = capacity * 2 + 65536 > limit ? limit + 1 : capacity * 2 + 65536;
        data = bulk_reallocate(data, capacity + 1, 1);
        *size += fread(data + *size, 1, capacity - *size, stream);
    }
    data[*size] = '\0';
    return data;
}

void *bulk_read_file(const char *path, size_t limit, size_t *size, struct bulk_error *error)
{
    FILE *stream = fopen(path, "rbe");
    if (!stream) {
        fail_on(path, error);
        return NULL;
    }
    struct stat status;
    bool too_large = fstat(fileno(stream), &status) == 0 && S_ISREG(status.st_mode) &&
                     (uint64_t)status.st_size > limit;
    char *data = too_large ? NULL : read_stream(stream, limit, size);
    bool ok = true;
    if (too_large || *size > limit)
        ok = bulk_fail(error, "%s: larger than the limit of %zu bytes", path, limit);
    else if (ferror(stream))
        ok = fail_on(path, error);
    fclose(stream);
    if (!ok)
        free(data);
    return ok ? data : NULL;
}

bool bulk_is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool bulk_make_folder(const char *path, struct bulk_error *error)
{
    if (mkdir(path, 0777) == 0 || errno == EEXIST)
        return true;
    if (errno != ENOENT || !path[0])
        return fail_on(path, error);
    char *copy = bulk_format("%s", path);
    const char *parent = dirname(copy);
    bool ok = strcmp(parent, path) ? bulk_make_folder(parent, error) : fail_on(path, error);
    free(copy);
    return ok && (mkdir(path, 0777) == 0 || errno == EEXIST || fail_on(path, error));
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    remove(path);
    return 0;
}

void bulk_remove_folder(const char *path)
{
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

char *bulk_installation(struct bulk_error *error)
{
    char *executable = realpath("/proc/self/exe", NULL);
    if (!executable) {
        fail_on("/proc/self/exe", error);
        return NULL;
    }
    char *folder = bulk_format("%s", dirname(dirname(executable)));
    free(executable);
    return folder;
}

static char *temporary_name(const char *path)
{
    return bulk_format("%s.%ld.tmp", path, (long)getpid());
}

static int open_unnamed(struct bulk_output *output)
{
    char *copy = bulk_format("%s", output->path);
    int descriptor = open(dirname(copy), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    free(copy);
    if (descriptor >= 0)
        return descriptor;
    output->temporary = temporary_name(output->path);
    return open(output->temporary, O_CREAT | O_TRUNC | O_RDWR | O_CLOEXEC, 0666);
}

// A name such as /dev/stdout means the open stream, even if a regular file is behind it.
static bool names_a_stream(const char *path)
{
    return !strncmp(path, "/dev/std", 8) || !strncmp(path, "/dev/fd/", 8);
}

bool bulk_output_open(struct bulk_output *output, const char *path, struct bulk_error *error)
{
    *output = (struct bulk_output){0};
    if (!path[0])
        return bulk_fail(error, "the name of an output file is empty");
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if ((!exists && errno != ENOENT) || (exists && access(path, W_OK)))
        return bulk_fail(error, "cannot write %s: %s", path, strerror(errno));
    output->direct = exists && (!S_ISREG(status.st_mode) || names_a_stream(path));
    // Renaming over a symbolic link would replace the link, not the file that the user means.
    output->path = exists && !output->direct ? realpath(path, NULL) : NULL;
    if (!output->path)
        output->path = bulk_format("%s", path);

    int descriptor =
        output->direct ? open(path, O_WRONLY | O_APPEND | O_CLOEXEC) : open_unnamed(output);
    output->stream = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (output->stream)
        return true;
    bulk_fail(error, "cannot write %s: %s", path, strerror(errno));
    bulk_output_discard(output);
    return false;
}

static bool give_name(struct bulk_output *output)
{
    if (!output->temporary) {
        output->temporary = temporary_name(output->path);
        char *source = bulk_format("/proc/self/fd/%d", fileno(output->stream));
        unlink(output->temporary);
        int failed = linkat(AT_FDCWD, source, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW);
        free(source);
        if (failed)
            return false;
    }
    return rename(output->temporary, output->path) == 0;
}

bool bulk_output_commit(struct bulk_output *output, struct bulk_error *error)
{
    errno = EIO; // for a write that failed long ago
    bool ok = fflush(output->stream) == 0 && !ferror(output->stream) &&
              (output->direct || give_name(output));
    if (!ok)
        bulk_fail(error, "cannot write %s: %s", output->path, strerror(errno));
    bulk_output_discard(output);
    return ok;
}

void bulk_output_discard(struct bulk_output *output)
{
    if (output->stream)
        fclose(output->stream);
    if (output->temporary)
        unlink(output->temporary);
    free(output->temporary);
    free(output->path);
    *output = (struct bulk_output){0};
}

bool bulk_write_file(const char *path, const void *data, size_t size, struct bulk_error *error)
{
    struct bulk_output output;
    if (!bulk_output_open(&output, path, error))
        return false;
    fwrite(data, 1, size, output.stream);
    return bulk_output_commit(&output, error);
}
