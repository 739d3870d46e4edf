// Reading directories. The host lists the entries in the order of strcmp(), so that runs repeat.
#include "kernel/console.h"
#include "libc/file.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

struct __bulk_directory {
    int descriptor;
    long index; // of the next entry
    struct dirent entry;
};

DIR *fdopendir(int descriptor)
{
    struct stat status;
    if (fstat(descriptor, &status) || bulk_posix_result(S_ISDIR(status.st_mode) ? 0 : ENOTDIR))
        return NULL;
    DIR *directory = malloc(sizeof *directory);
    if (directory) {
        directory->descriptor = descriptor;
        directory->index = 0;
    }
    return directory;
}

DIR *opendir(const char *path)
{
    int descriptor = bulk_posix_count(bulk_open(AT_FDCWD, path, O_RDONLY | O_DIRECTORY, 0));
    DIR *directory = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (descriptor >= 0 && !directory)
        bulk_close(descriptor);
    return directory;
}

int closedir(DIR *directory)
{
    int result = bulk_close(directory->descriptor);
    free(directory);
    return bulk_posix_count(result);
}

// Returns 1, or 0 at the end, or a negated error number.
static long next_entry(DIR *directory, struct dirent *entry)
{
    struct bulk_host_entry answer;
    struct file *file = bulk_file_get(directory->descriptor);
    if (!file)
        return -EBADF;
    bulk_lock(&file->lock);
    long found = bulk_host_result(
        BULK_HOST_CALL(BULK_FS_LIST, file->handle, directory->index, (long)&answer));
    if (found > 0) {
        entry->d_ino = answer.serial;
        entry->d_off = ++directory->index;
        entry->d_reclen = sizeof *entry;
        entry->d_type = IFTODT(answer.mode);
        strlcpy(entry->d_name, answer.name, sizeof entry->d_name);
    }
    bulk_unlock(&file->lock);
    bulk_file_put(file);
    return found;
}

struct dirent *readdir(DIR *directory)
{
    return bulk_posix_count(next_entry(directory, &directory->entry)) > 0 ? &directory->entry
                                                                          : NULL;
}

int readdir_r(DIR *directory, struct dirent *entry, struct dirent **result)
{
    long found = next_entry(directory, entry);
    *result = found > 0 ? entry : NULL;
    return found < 0 ? -found : 0;
}

long telldir(DIR *directory)
{
    return directory->index;
}

void seekdir(DIR *directory, long index)
{
    directory->index = index;
}

void rewinddir(DIR *directory)
{
    directory->index = 0;
}

int dirfd(DIR *directory)
{
    return directory->descriptor;
}

int alphasort(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

int versionsort(const struct dirent **a, const struct dirent **b)
{
    return strverscmp((*a)->d_name, (*b)->d_name);
}

static bool append(struct dirent ***list, size_t count, const struct dirent *entry)
{
    // The list doubles whenever its length is a power of two.
    if (!(count & (count - 1))) {
        struct dirent **longer = reallocarray(*list, count ? 2 * count : 1, sizeof *longer);
        if (!longer)
            return false;
        *list = longer;
    }
    struct dirent *copy = malloc(sizeof *copy);
    if (copy)
        *copy = *entry;
    return ((*list)[count] = copy);
}

int scandir(const char *path, struct dirent ***result, int (*is_wanted)(const struct dirent *),
            int (*compare)(const struct dirent **, const struct dirent **))
{
    DIR *directory = opendir(path);
    if (!directory)
        return -1;
    struct dirent **list = NULL;
    size_t count = 0;
    long found;
    while ((found = next_entry(directory, &directory->entry)) > 0) {
        if (is_wanted && !is_wanted(&directory->entry))
            continue;
        if (!append(&list, count, &directory->entry)) {
            found = -ENOMEM;
            break;
        }
        count++;
    }
    closedir(directory);
    if (found < 0) {
        while (count)
            free(list[--count]);
        free(list);
        return bulk_posix_count(found);
    }
    if (compare && count)
        qsort(list, count, sizeof *list, (int (*)(const void *, const void *))compare);
    *result = list;
    return (int)count;
}
