// The file calls that semihosting lacks: directories, a file's status, and transfers at an offset.
// <bulk/semihosting.h> defines them.
//
// Every name goes through confine.c, which resolves all its links. The calls here then follow no
// link themselves, because one that is still there leads nowhere yet, perhaps out of the folder.
#include "call.h"
#include "confine.h"

#include <bulk/semihosting.h>
#include <bulk/system.h>

#include <dirent.h>
#include <fcntl.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// A program cannot make a set-user-ID file on the host.
#define PERMISSIONS 0777

// The words of a block that starts with a path.
enum {
    PATH_WORDS = 3,
    FLAGS = PATH_WORDS,
    FIRST_OPERAND,
    SECOND_OPERAND
};

static int32_t failure(int cause)
{
    switch (cause) {
    case ENAMETOOLONG:
        return -BULK_HOST_ENAMETOOLONG;
    case ENOSYS:
        return -BULK_HOST_ENOSYS;
    case ENOTEMPTY:
        return -BULK_HOST_ENOTEMPTY;
    case ELOOP:
        return -BULK_HOST_ELOOP;
    case EOVERFLOW:
        return -BULK_HOST_EOVERFLOW;
    default:
        return cause > 0 && cause <= BULK_HOST_LAST_COMMON_ERROR ? -cause : -EIO;
    }
}

static int32_t outcome(int result)
{
    return result < 0 ? failure(errno) : result;
}

// Serial numbers

struct identity {
    dev_t device;
    ino_t inode;
    uint32_t serial;
};

static int compare_identities(const void *first, const void *second)
{
    const struct identity *a = first, *b = second;
    if (a->device != b->device)
        return a->device < b->device ? -1 : 1;
    return a->inode < b->inode ? -1 : a->inode > b->inode;
}

// A new file gets a new number even if the host has given it the inode of a deleted one.
static uint32_t serial_of(struct bulk_host *host, const struct stat *status, bool is_new)
{
    struct identity *key = malloc(sizeof *key);
    if (!key)
        return 0;
    *key = (struct identity){status->st_dev, status->st_ino, 0};
    struct identity **node = tsearch(key, &host->identities, compare_identities);
    if (!node || *node != key)
        free(key);
    if (node && (is_new || !(*node)->serial))
        (*node)->serial = ++host->serials;
    return node ? (*node)->serial : 0;
}

static void note_new_file(struct bulk_host *host, const char *path)
{
    struct stat status;
    if (lstat(path, &status) == 0)
        serial_of(host, &status, true);
}

// Handles

static struct bulk_host_file *file_on_disk(const struct call *call, uint32_t handle)
{
    if (handle < BULK_MAX_HOST_FILES && call->host->files[handle].kind == BULK_FILE_ON_DISK)
        return &call->host->files[handle];
    errno = EBADF;
    return NULL;
}

static void forget_entries(struct bulk_host_file *file)
{
    while (file->entry_count > 0)
        free(file->entries[--file->entry_count]);
    free(file->entries);
    file->entries = NULL;
}

bool bulk_host_close(struct bulk_host_file *file)
{
    forget_entries(file);
    free(file->path);
    bool closed = file->kind != BULK_FILE_ON_DISK || close(file->number) == 0;
    *file = (struct bulk_host_file){.kind = BULK_FILE_CLOSED};
    return closed;
}

// Reads and writes. A FIFO or a device has no offsets, and is used at its own position.
static int32_t transfer(const struct call *call, bool writes)
{
    const struct bulk_host_file *file = file_on_disk(call, call->word[0]);
    if (!file)
        return failure(errno);
    uint32_t address = call->word[1], done = 0;
    uint32_t size = call->word[2] < INT32_MAX ? call->word[2] : INT32_MAX;
    while (done < size) {
        uint8_t piece[PIECE_BYTES];
        size_t wanted = size - done < sizeof piece ? size - done : sizeof piece;
        off_t offset = (off_t)call->word[3] + done;
        if (writes && !fetch(call, address + done, piece, wanted))
            return done ? (int32_t)done : -EFAULT;
        ssize_t moved = writes ? pwrite(file->number, piece, wanted, offset)
                               : pread(file->number, piece, wanted, offset);
        if (moved < 0 && errno == ESPIPE)
            moved = writes ? write(file->number, piece, wanted) : read(file->number, piece, wanted);
        if (moved < 0)
            return done ? (int32_t)done : failure(errno);
        if (!writes && moved && !deliver(call, address + done, piece, moved))
            return done ? (int32_t)done : -EFAULT;
        done += moved;
        if ((size_t)moved < wanted)
            break;
    }
    return (int32_t)done;
}

static int32_t fs_read(const struct call *call)
{
    return transfer(call, false);
}

static int32_t fs_write(const struct call *call)
{
    return transfer(call, true);
}

static int32_t fs_truncate(const struct call *call)
{
    const struct bulk_host_file *file = file_on_disk(call, call->word[0]);
    return outcome(file ? ftruncate(file->number, call->word[1]) : -1);
}

static int by_name(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

// The directory is read when its first entry is asked for. It is sorted, so that runs repeat.
static int32_t fs_list(const struct call *call)
{
    struct bulk_host_file *file = file_on_disk(call, call->word[0]);
    uint32_t index = call->word[1];
    if (!file)
        return failure(errno);
    if (index == 0 || !file->entries) {
        forget_entries(file);
        int count = scandirat(file->number, ".", &file->entries, NULL, by_name);
        if (count < 0)
            return failure(errno);
        file->entry_count = count;
    }
    if (index >= (uint32_t)file->entry_count)
        return 0;
    struct bulk_host_entry entry = {0};
    struct stat status;
    snprintf(entry.name, sizeof entry.name, "%s", file->entries[index]->d_name);
    if (fstatat(file->number, entry.name, &status, AT_SYMLINK_NOFOLLOW) == 0) {
        entry.serial = serial_of(call->host, &status, false);
        entry.mode = status.st_mode & S_IFMT;
    }
    size_t size = offsetof(struct bulk_host_entry, name) + strlen(entry.name) + 1;
    return deliver(call, call->word[2], &entry, size) ? 1 : -EFAULT;
}

static int32_t fs_is_terminal(const struct call *call)
{
    const struct bulk_host_options *options = &call->host->options;
    FILE *streams[] = {options->input, options->output, options->errors};
    uint32_t stream = call->word[0];
    return stream < BULK_COUNT(streams) && streams[stream] && isatty(fileno(streams[stream]));
}

// Paths

// What a call's path names: a file that is open, or else a path on the host.
struct target {
    int descriptor;
    char *path;
};

static char *find_path(const struct call *call, const uint32_t *words, enum bulk_confinement use)
{
    char name[PATH_MAX];
    if (!fetch_name(call, words[1], words[2], name))
        return NULL;
    const char *start = NULL;
    if (name[0] != '/' && (int32_t)words[0] != BULK_HOST_CWD) {
        const struct bulk_host_file *directory = file_on_disk(call, words[0]);
        if (!directory)
            return NULL;
        start = directory->path;
    }
    return bulk_host_confine(call->host, start, name, use);
}

static int status_of(const struct target *target, struct stat *status)
{
    return target->descriptor >= 0 ? fstat(target->descriptor, status)
                                   : lstat(target->path, status);
}

// Fails as a call would that followed a link to nothing.
static bool exists(const struct call *call, const struct target *target, struct stat *status)
{
    if (status_of(target, status))
        return false;
    errno = ENOENT;
    return !S_ISLNK(status->st_mode) || call->word[FLAGS] & BULK_HOST_NO_FOLLOW;
}

static int32_t fs_open(const struct call *call, const struct target *target)
{
    uint32_t wanted = call->word[FLAGS], handle = free_handle(call->host);
    if (handle == BULK_MAX_HOST_FILES)
        return -EMFILE;
    int flags = !(wanted & BULK_HOST_WRITE) ? O_RDONLY
                : wanted & BULK_HOST_READ   ? O_RDWR
                                            : O_WRONLY;
    flags |= (wanted & BULK_HOST_CREATE ? O_CREAT : 0) |
             (wanted & BULK_HOST_TRUNCATE ? O_TRUNC : 0) |
             (wanted & BULK_HOST_EXCLUSIVE ? O_EXCL : 0) |
             (wanted & BULK_HOST_DIRECTORY ? O_DIRECTORY : 0);
    struct stat status;
    bool is_new = lstat(target->path, &status) != 0;
    int descriptor = open(target->path, flags | O_NOFOLLOW | O_CLOEXEC | O_NOCTTY,
                          call->word[FIRST_OPERAND] & PERMISSIONS);
    if (descriptor < 0)
        return failure(errno);
    if (is_new)
        note_new_file(call->host, target->path);
    call->host->files[handle] = (struct bulk_host_file){
        .kind = BULK_FILE_ON_DISK, .number = descriptor, .path = bulk_format("%s", target->path)};
    return (int32_t)handle;
}

static struct bulk_host_time time_of(struct timespec time)
{
    return (struct bulk_host_time){time.tv_sec, time.tv_nsec};
}

static int32_t deliver_status(const struct call *call, const struct bulk_host_status *status)
{
    return deliver(call, call->word[FIRST_OPERAND], status, sizeof *status) ? 0 : -EFAULT;
}

static int32_t fs_status(const struct call *call, const struct target *target)
{
    struct stat status;
    if (!exists(call, target, &status))
        return failure(errno);
    if (status.st_size > INT32_MAX)
        return failure(EOVERFLOW);
    return deliver_status(
        call, &(struct bulk_host_status){serial_of(call->host, &status, false), status.st_mode,
                                         status.st_nlink, status.st_size, time_of(status.st_atim),
                                         time_of(status.st_mtim), time_of(status.st_ctim)});
}

static int32_t fs_access(const struct call *call, const struct target *target)
{
    struct stat status;
    if (!exists(call, target, &status))
        return failure(errno);
    return S_ISLNK(status.st_mode) ? 0 : outcome(access(target->path, call->word[FIRST_OPERAND]));
}

static int32_t fs_set_mode(const struct call *call, const struct target *target)
{
    struct stat status;
    mode_t mode = call->word[FIRST_OPERAND] & PERMISSIONS;
    if (!exists(call, target, &status))
        return failure(errno);
    if (S_ISLNK(status.st_mode))
        return failure(ELOOP);
    return outcome(target->descriptor >= 0 ? fchmod(target->descriptor, mode)
                                           : chmod(target->path, mode));
}

static int32_t fs_set_times(const struct call *call, const struct target *target)
{
    struct bulk_host_time given[2];
    struct timespec times[2];
    struct stat status;
    if (!fetch(call, call->word[FIRST_OPERAND], given, sizeof given))
        return -EFAULT;
    for (size_t i = 0; i < BULK_COUNT(times); i++) {
        int64_t part = given[i].nanoseconds;
        times[i] = (struct timespec){given[i].seconds, part == BULK_HOST_TIME_NOW    ? UTIME_NOW
                                                       : part == BULK_HOST_TIME_KEEP ? UTIME_OMIT
                                                                                     : part};
    }
    if (!exists(call, target, &status))
        return failure(errno);
    return outcome(target->descriptor >= 0
                       ? futimens(target->descriptor, times)
                       : utimensat(AT_FDCWD, target->path, times, AT_SYMLINK_NOFOLLOW));
}

static int32_t fs_make_folder(const struct call *call, const struct target *target)
{
    if (mkdir(target->path, call->word[FIRST_OPERAND] & PERMISSIONS))
        return failure(errno);
    note_new_file(call->host, target->path);
    return 0;
}

static int32_t fs_remove(const struct call *call, const struct target *target)
{
    return outcome(call->word[FLAGS] & BULK_HOST_DIRECTORY ? rmdir(target->path)
                                                           : unlink(target->path));
}

static int32_t fs_read_link(const struct call *call, const struct target *target)
{
    char text[PATH_MAX];
    uint32_t room = call->word[SECOND_OPERAND];
    ssize_t length = readlink(target->path, text, room < sizeof text ? room : sizeof text);
    if (length < 0)
        return failure(errno);
    return deliver(call, call->word[FIRST_OPERAND], text, length) ? (int32_t)length : -EFAULT;
}

static int32_t fs_resolve(const struct call *call, const struct target *target)
{
    struct stat status;
    if (!exists(call, target, &status))
        return failure(errno);
    char *name = bulk_host_program_name(call->host, target->path);
    uint32_t size = strlen(name) + 1;
    int32_t result = size > call->word[SECOND_OPERAND]                      ? -ERANGE
                     : deliver(call, call->word[FIRST_OPERAND], name, size) ? (int32_t)size
                                                                            : -EFAULT;
    free(name);
    return result;
}

static int32_t fs_enter(const struct call *call, const struct target *target)
{
    struct stat status;
    if (!exists(call, target, &status))
        return failure(errno);
    if (!S_ISDIR(status.st_mode))
        return -ENOTDIR;
    free(call->host->directory);
    call->host->directory = bulk_format("%s", target->path);
    return 0;
}

static int32_t with_two_paths(const struct call *call, int (*serve)(const char *, const char *))
{
    char *from = find_path(call, call->word, CONFINE_ENTRY);
    char *to = from ? find_path(call, call->word + PATH_WORDS, CONFINE_ENTRY) : NULL;
    int32_t result = outcome(to ? serve(from, to) : -1);
    free(from);
    free(to);
    return result;
}

static int32_t fs_rename(const struct call *call)
{
    return with_two_paths(call, rename);
}

// Linux's link() does not follow a symbolic link.
static int32_t fs_link(const struct call *call)
{
    return with_two_paths(call, link);
}

static const struct operation {
    unsigned words;
    int32_t (*serve)(const struct call *call);
    int32_t (*serve_path)(const struct call *call, const struct target *target);
    bool is_about_entry; // as opposed to the file that the entry leads to
} operations[] = {
#define OPERATION(name) [BULK_FS_##name - BULK_FS_OPEN]
    OPERATION(OPEN) = {5, .serve_path = fs_open},
    OPERATION(READ) = {4, .serve = fs_read},
    OPERATION(WRITE) = {4, .serve = fs_write},
    OPERATION(TRUNCATE) = {2, .serve = fs_truncate},
    OPERATION(LIST) = {3, .serve = fs_list},
    OPERATION(STATUS) = {5, .serve_path = fs_status},
    OPERATION(ACCESS) = {5, .serve_path = fs_access},
    OPERATION(SET_MODE) = {5, .serve_path = fs_set_mode},
    OPERATION(SET_TIMES) = {5, .serve_path = fs_set_times},
    OPERATION(MAKE_FOLDER) = {5, .serve_path = fs_make_folder},
    OPERATION(REMOVE) = {4, .serve_path = fs_remove, .is_about_entry = true},
    OPERATION(RENAME) = {6, .serve = fs_rename},
    OPERATION(LINK) = {6, .serve = fs_link},
    OPERATION(READ_LINK) = {6, .serve_path = fs_read_link},
    OPERATION(RESOLVE) = {6, .serve_path = fs_resolve},
    OPERATION(ENTER) = {4, .serve_path = fs_enter},
    OPERATION(IS_TERMINAL) = {1, .serve = fs_is_terminal},
#undef OPERATION
};

_Static_assert(BULK_COUNT(operations) == BULK_FS_END - BULK_FS_OPEN, "an operation is missing");

static int32_t serve_path(const struct call *call, const struct operation *operation)
{
    uint32_t flags = call->word[FLAGS];
    if (flags & BULK_HOST_EMPTY_NAME && call->word[2] == 0) {
        const struct bulk_host_file *file = file_on_disk(call, call->word[0]);
        if (!file || !file->path || operation->is_about_entry)
            return -EBADF;
        // The path may have come to lead elsewhere since the file was opened.
        struct target target = {file->number, NULL};
        bool needs_path = operation->serve_path != fs_status &&
                          operation->serve_path != fs_set_mode &&
                          operation->serve_path != fs_set_times;
        if (needs_path &&
            !(target.path = bulk_host_confine(call->host, NULL, file->path, CONFINE_FOLLOW)))
            return failure(errno);
        int32_t result = operation->serve_path(call, &target);
        free(target.path);
        return result;
    }
    enum bulk_confinement use = operation->is_about_entry     ? CONFINE_ENTRY
                                : flags & BULK_HOST_NO_FOLLOW ? CONFINE_NO_FOLLOW
                                                              : CONFINE_FOLLOW;
    struct target target = {-1, find_path(call, call->word, use)};
    int32_t result = target.path ? operation->serve_path(call, &target) : failure(errno);
    free(target.path);
    return result;
}

// Programs such as SQLite walk an absolute path from the root. So each directory on the way to the
// folder is said to be one, and nothing more is told of it.
static bool asks_for_ancestor(const struct call *call)
{
    char name[PATH_MAX];
    return fetch_name(call, call->word[1], call->word[2], name) &&
           bulk_host_is_ancestor(call->host, name);
}

int32_t bulk_host_filesystem(struct call *call, uint32_t code)
{
    const struct operation *operation = &operations[code - BULK_FS_OPEN];
    if (!fetch(call, call->parameter, call->word, 4 * operation->words))
        return -EFAULT;
    if (code == BULK_FS_STATUS && asks_for_ancestor(call))
        return deliver_status(call, &(struct bulk_host_status){.mode = S_IFDIR | 0111, .links = 1});
    return operation->serve ? operation->serve(call) : serve_path(call, operation);
}
