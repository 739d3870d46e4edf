// racy SEED [SCENES]: writes a random racy C program, which includes harness.h from this folder.
// The program plays its scenes ROUNDS times, and exits with 1 if it sees an outcome that no
// interleaving of its source gives. docs/compiler-checks.md describes the design.
#include "cast.h"

#include <inttypes.h>
#include <string.h>

enum {
    DEFAULT_SCENES = 4,
    MAX_SCENES = 50,
};

// The sections are written without indentation.
static void print_indented(const char *text)
{
    int depth = 0;
    while (*text) {
        int length = (int)strcspn(text, "\n");
        printf("%*s%.*s\n", length ? 4 * (depth - (*text == '}')) : 0, "", length, text);
        for (int i = 0; i < length; i++)
            depth += (text[i] == '{') - (text[i] == '}');
        text += length + (text[length] == '\n');
    }
}

int main(int argc, char **argv)
{
    uint64_t seed = 0, scenes = DEFAULT_SCENES;
    if (argc < 2 || argc > 3 || !bulk_parse_number(argv[1], &seed) ||
        (argc == 3 && !bulk_parse_number(argv[2], &scenes)) || scenes == 0 || scenes > MAX_SCENES) {
        fprintf(stderr, "usage: racy SEED [SCENES (1 to %d)]\n", MAX_SCENES);
        return 2;
    }
    struct writer writer, *w = &writer;
    writer_start(w, seed);
    put(w, &w->setup, "const int z = zero = argc - 1;\n%s\n",
        w->passes_env ? "struct env main_env, *env = new_env(&main_env);"
                      : "struct env *env = NULL;");
    put(w, &w->reset, "rounds_played++;\n");
    const char *rounds = one_in(w, 6) ? cast_tasks(w, (int)scenes) : cast_threads(w, (int)scenes);
    if (one_in(w, 2))
        rounds = format(w, "%s%s", rounds, put_relay(w));

    printf("// Made by `racy %" PRIu64 " %" PRIu64 "`, with:\n%s#include \"harness.h\"\n", seed,
           scenes, text_of(&w->used));
    print_indented(format(w, "%s\nint main(int argc, char **argv)\n{\n%s%s%sputs(\"ok\");\n}\n",
                          text_of(&w->top), text_of(&w->setup), rounds, text_of(&w->teardown)));
    writer_finish(w);
    return fflush(stdout) == 0 ? 0 : 2;
}
