// Memory, numbers and child processes.
#include <bulk/system.h>

#include <ctype.h>
#include <errno.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static void *or_exit(void *memory)
{
    if (!memory) {
        fprintf(stderr, "%s: out of memory\n", program_invocation_short_name);
        exit(BULK_EXIT_REFUSED);
    }
    return memory;
}

void *bulk_allocate(size_t count, size_t size)
{
    return or_exit(calloc(count ? count : 1, size));
}

void *bulk_reallocate(void *old, size_t count, size_t size)
{
    return or_exit(reallocarray(old, count ? count : 1, size));
}

char *bulk_format(const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return or_exit(length < 0 ? NULL : text);
}

bool bulk_parse_number(const char *text, uint64_t *value)
{
    static const char suffixes[] = "KMG";
    if (!isdigit((unsigned char)text[0]))
        return false;
    char *end;
    errno = 0;
    uint64_t number = strtoull(text, &end, tolower((unsigned char)text[1]) == 'x' ? 16 : 10);
    if (errno)
        return false;
    const char *suffix = *end ? strchr(suffixes, toupper((unsigned char)*end)) : NULL;
    unsigned shift = suffix ? 10 * (suffix - suffixes + 1) : 0;
    if (end[suffix != NULL] || number > UINT64_MAX >> shift)
        return false;
    *value = number << shift;
    return true;
}

uint64_t bulk_hash(uint64_t hash, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ bytes[i]) * UINT64_C(0x100000001b3);
    return hash;
}

uint64_t bulk_random(uint64_t *state)
{
    uint64_t z = *state += UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return z ^ z >> 31;
}

bool bulk_run_command(const struct bulk_command *command, struct bulk_error *error)
{
    const char *name = command->argv[0];
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, command->input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, command->output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, command->errors, STDERR_FILENO);
    if (command->folder)
        posix_spawn_file_actions_addchdir_np(&actions, command->folder);
    pid_t child;
    int failure = posix_spawnp(&child, name, &actions, NULL, (char *const *)command->argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (failure)
        return bulk_fail(error, "cannot run %s: %s", name, strerror(failure));

    int status;
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return bulk_fail(error, "cannot wait for %s: %s", name, strerror(errno));
    if (WIFSIGNALED(status))
        return bulk_fail(error, "%s was stopped: %s", name, strsignal(WTERMSIG(status)));
    if (WEXITSTATUS(status))
        return bulk_fail(error, "%s failed with status %d", name, WEXITSTATUS(status));
    return true;
}

void bulk_print_shell_word(FILE *to, const char *word)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/";
    if (*word && !word[strspn(word, plain)]) {
        fputs(word, to);
        return;
    }
    fputc('\'', to);
    for (; *word; word++) {
        if (*word == '\'')
            fputs("'\\'", to);
        fputc(*word, to);
    }
    fputc('\'', to);
}
