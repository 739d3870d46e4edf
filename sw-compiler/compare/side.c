#include "compare/side.h"

#include "support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static json_t *read_json(const char *path)
{
    json_t *json = json_load_file(path, 0, NULL);
    if (!json)
        fatal("nothing was measured");
    return json;
}

static json_t *build(const struct request *request, bool is_relaxed, const char *elf)
{
    const char *report = file_temporary("report.json");
    string_list command = {0};
    PUSH(command, path_installed("bin/bulkcc"));
    FOR_EACH (word, request->build)
        PUSH(command, word);
    if (is_relaxed) {
        PUSH(command, "--sc=off");
        PUSH(command, "-w"); // the other build has given the warnings
    }
    PUSH(command, "-g");
    PUSH(command, format("--report=%s", report));
    PUSH(command, "-o");
    PUSH(command, elf);
    run_command(command, false);
    return read_json(report);
}

// Returns the exit status, which is the program's business.
static int run_redirected(string_list command, const char *input, const char *output)
{
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, input, O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, output, O_WRONLY | O_CREAT, 0600);
    PUSH(command, NULL);
    pid_t child;
    int status, error = posix_spawn(&child, command.items[0], &files, NULL, (char **)command.items,
                                    environ);
    if (error)
        fatal("cannot run %s: %s", command.items[0], strerror(error));
    posix_spawn_file_actions_destroy(&files);
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            fatal("cannot wait for bulksim: %s", strerror(errno));
    if (WIFSIGNALED(status))
        fatal("bulksim was ended by a signal: %s", strsignal(WTERMSIG(status)));
    return WEXITSTATUS(status);
}

static const char *ordering_for(const struct request *request, const char *mode)
{
    if (equal(mode, "off"))
        return "rc";
    return request->ordering ? request->ordering : equal(mode, "fences") ? "rc" : "bulk";
}

struct side side_measure(const struct request *request, bool is_relaxed)
{
    // Both programs have one name, since a program may print it, and its length moves the stack.
    static const char *elf;
    elf = elf ? elf : file_temporary("program.elf");
    struct side side = {.report = build(request, is_relaxed, elf), .output = file_temporary("out")};
    side.mode = json_string_value(json_object_get(side.report, "sc"));
    if (!is_relaxed && equal(side.mode, "off"))
        fatal("--sc=off is the relaxed build itself; choose --sc=regions, order or fences");
    side.ordering = ordering_for(request, side.mode);

    const char *hotspots = file_temporary("hotspots.json");
    string_list command = {0};
    PUSH(command, path_installed("bin/bulksim"));
    PUSH(command, "--quiet");
    PUSH(command, "--engine=model");
    FOR_EACH (word, request->machine)
        PUSH(command, word);
    PUSH(command, format("--ordering=%s", side.ordering));
    PUSH(command, format("--hotspots=%s", hotspots));
    PUSH(command, elf);
    FOR_EACH (word, request->arguments)
        PUSH(command, word);
    side.status = run_redirected(command, request->input, side.output);
    side.hotspots = read_json(hotspots);
    return side;
}
