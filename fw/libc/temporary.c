// Names for temporary files. They do not come from rand(), whose sequence belongs to the program.
#include "libc/file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MARK     "XXXXXX"
#define ATTEMPTS 100

enum product {
    NAME_ONLY,
    NEW_FILE,
    NEW_DIRECTORY
};

// Returns a descriptor or 0, or -1 with errno set.
static int create(const char *name, enum product product, int flags)
{
    if (product == NEW_FILE)
        return bulk_posix_count(
            bulk_open(AT_FDCWD, name, O_RDWR | O_CREAT | O_EXCL | (flags & ~O_ACCMODE), 0600));
    if (product == NEW_DIRECTORY)
        return mkdirat(AT_FDCWD, name, 0700);
    if (fstatat(AT_FDCWD, name, &(struct stat){0}, AT_SYMLINK_NOFOLLOW) == 0)
        return bulk_posix_result(EEXIST);
    return errno == ENOENT ? 0 : -1;
}

static int make(char *name, int suffix_length, enum product product, int flags)
{
    static const char letters[] = "abcdefghijklmnopqrstuvwxyz012345";
    const size_t marks = strlen(MARK), length = strlen(name);
    if (suffix_length < 0 || length < marks + suffix_length)
        return bulk_posix_result(EINVAL);
    unsigned char *varying = (unsigned char *)name + length - suffix_length - marks;
    if (memcmp(varying, MARK, marks) != 0)
        return bulk_posix_result(EINVAL);
    int result, attempts = ATTEMPTS;
    do {
        bulk_fill_randomly(varying, marks);
        for (size_t i = 0; i < marks; i++)
            varying[i] = letters[varying[i] % (sizeof letters - 1)];
        result = create(name, product, flags);
    } while (result < 0 && errno == EEXIST && --attempts);
    return result;
}

int mkostemps(char *name, int suffix_length, int flags)
{
    return make(name, suffix_length, NEW_FILE, flags);
}

int mkostemp(char *name, int flags)
{
    return make(name, 0, NEW_FILE, flags);
}

int mkstemps(char *name, int suffix_length)
{
    return make(name, suffix_length, NEW_FILE, 0);
}

int mkstemp(char *name)
{
    return make(name, 0, NEW_FILE, 0);
}

char *mkdtemp(char *name)
{
    return make(name, 0, NEW_DIRECTORY, 0) ? NULL : name;
}

char *mktemp(char *name)
{
    if (make(name, 0, NAME_ONLY, 0))
        *name = 0;
    return name;
}

char *tmpnam(char *name)
{
    static const char pattern[L_tmpnam] = "t" MARK;
    static char last[L_tmpnam];
    name = memcpy(name ? name : last, pattern, sizeof pattern);
    return make(name, 0, NAME_ONLY, 0) ? NULL : name;
}
