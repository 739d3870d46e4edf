#include "support/files.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_FILE_MIB 1024

// A list, so that a signal handler never sees it half changed. The newest entry is first.
static struct leftover {
    const char *path;
    struct leftover *next;
} *volatile leftovers;

struct bytes file_read(const char *path)
{
    const size_t limit = (size_t)MAX_FILE_MIB << 20;
    FILE *file = fopen(path, "rb");
    struct stat status;
    if (!file || fstat(fileno(file), &status))
        fatal("cannot read %s: %s", path, strerror(errno));
    struct bytes bytes = {0};
    for (size_t capacity = status.st_size + 4096; !feof(file); capacity *= 2) {
        if (capacity > limit)
            fatal("%s is too large: the limit is %d MiB", path, MAX_FILE_MIB);
        char *grown = realloc(bytes.data, capacity + 1);
        if (!grown)
            fatal("out of memory");
        bytes.data = grown;
        bytes.size += fread(bytes.data + bytes.size, 1, capacity - bytes.size, file);
        bytes.data[bytes.size] = '\0';
        if (ferror(file))
            fatal("cannot read %s: %s", path, strerror(errno));
    }
    fclose(file);
    return bytes;
}

const char *file_read_text(const char *path)
{
    const char *text = file_read(path).data, *rest = after_prefix(text, "\xef\xbb\xbf");
    return rest ? rest : text;
}

static void write_and_close(FILE *file, const char *name, const void *data, size_t size)
{
    if (!file || fwrite(data, 1, size, file) != size || fclose(file))
        fatal("cannot write %s: %s", name, strerror(errno));
}

void file_write(const char *path, const void *data, size_t size)
{
    write_and_close(fopen(path, "wb"), path, data, size);
}

bool files_are_same(const char *a, const char *b)
{
    struct stat first, second;
    return !stat(a, &first) && !stat(b, &second) && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

static void remove_leftovers(void)
{
    for (struct leftover *entry = leftovers; entry; entry = entry->next)
        if (unlink(entry->path))
            rmdir(entry->path);
}

static void on_signal(int number)
{
    remove_leftovers();
    signal(number, SIG_DFL);
    raise(number);
}

static const char *remove_at_exit(const char *path)
{
    if (!leftovers) {
        static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGSEGV, SIGABRT};
        atexit(remove_leftovers);
        for (size_t i = 0; i < COUNT(signals); i++)
            if (signal(signals[i], on_signal) == SIG_IGN)
                signal(signals[i], SIG_IGN);
    }
    struct leftover *entry = NEW(struct leftover);
    *entry = (struct leftover){path, leftovers};
    leftovers = entry;
    return path;
}

const char *file_temporary(const char *name)
{
    static char *folder;
    static unsigned count;
    if (!folder) {
        const char *parent = getenv("TMPDIR");
        parent = parent && *parent ? parent : P_tmpdir;
        folder = format("%s/bulkcc-XXXXXX", parent);
        if (!mkdtemp(folder))
            fatal("cannot make a temporary folder in %s: %s", parent, strerror(errno));
        remove_at_exit(folder);
    }
    size_t length = strlen(name);
    return remove_at_exit(format("%s/%u-%s", folder, count++, name + length - MIN(length, 100)));
}

void file_publish(const char *temporary, const char *destination, bool executable)
{
    struct bytes bytes = file_read(temporary);
    struct stat status;
    if (equal(destination, "-")) {
        write_and_close(fdopen(dup(STDOUT_FILENO), "wb"), "the output", bytes.data, bytes.size);
    } else if (!lstat(destination, &status) && !S_ISREG(status.st_mode)) {
        // A device, a pipe or a link is written through, not replaced.
        file_write(destination, bytes.data, bytes.size);
    } else {
        int folder_length = path_base(destination) - destination;
        const char *beside = format("%.*s.bulkcc-%d", folder_length, destination, getpid());
        int file =
            open(remove_at_exit(beside), O_WRONLY | O_CREAT | O_EXCL, executable ? 0777 : 0666);
        write_and_close(file < 0 ? NULL : fdopen(file, "wb"), destination, bytes.data, bytes.size);
        if (rename(beside, destination))
            fatal("cannot write %s: %s", destination, strerror(errno));
    }
    free(bytes.data);
}

const char *path_base(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_suffix(const char *path)
{
    const char *dot = strrchr(path_base(path), '.');
    return dot ? dot : path + strlen(path);
}

const char *path_with_suffix(const char *path, const char *suffix)
{
    return format("%.*s%s", (int)(path_suffix(path) - path), path, suffix);
}

const char *path_installed(const char *relative)
{
    static char *root;
    if (!root) {
        root = realpath("/proc/self/exe", NULL);
        if (!root)
            fatal("cannot find where bulkcc is installed: %s", strerror(errno));
        for (int level = 0; level < 2 && strchr(root, '/'); level++)
            *strrchr(root, '/') = '\0';
    }
    return format("%s/%s", root, relative);
}

const char *firmware_file(const char *name)
{
    const char *path = format("%s/%s", path_installed("lib/openbulk"), name);
    if (access(path, R_OK))
        fatal("the firmware is not installed: %s: %s", path, strerror(errno));
    return path;
}

string_list file_read_words(const char *path)
{
    string_list words = {0};
    const char *from = file_read_text(path);
    char *to = NEW_ARRAY(char, strlen(from) + 1);
    while (*(from += strspn(from, " \t\r\n\f\v"))) {
        char quote = 0;
        PUSH(words, to);
        for (; *from && (quote || !isspace((unsigned char)*from)); from++) {
            if (*from == '\\' && from[1])
                *to++ = *++from;
            else if (quote ? *from == quote : *from == '"' || *from == '\'')
                quote = quote ? 0 : *from;
            else
                *to++ = *from;
        }
        if (quote)
            fatal("%s: a quotation is not closed", path);
        to++;
    }
    return words;
}

void run_command(string_list command, bool verbose)
{
    const char *name = command.items[0];
    if (verbose) {
        FOR_EACH (word, command)
            fprintf(stderr, strpbrk(word, " \t") ? " '%s'" : " %s", word);
        fputc('\n', stderr);
    }
    PUSH(command, NULL);
    pid_t child;
    int status, error = posix_spawnp(&child, name, NULL, NULL, (char **)command.items, environ);
    if (error)
        fatal("cannot run %s: %s", name, strerror(error));
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            fatal("cannot wait for %s: %s", name, strerror(errno));
    if (WIFSIGNALED(status))
        fatal("%s was ended by a signal: %s", name, strsignal(WTERMSIG(status)));
    if (WEXITSTATUS(status))
        exit(1);
}
