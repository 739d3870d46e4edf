// racy SEED CASES: writes a C program with that many random racy cases. It runs each many times,
// and exits with 1 if it sees an outcome that no interleaving of the source gives. It includes
// harness.h, from this folder.

#include "case.h"

#include <bulk/system.h>

int main(int argc, char **argv)
{
    uint64_t random = 0, cases = 0;
    if (argc != 3 || !bulk_parse_number(argv[1], &random) || !bulk_parse_number(argv[2], &cases) ||
        cases == 0 || cases > 10000) {
        fputs("usage: racy SEED CASES (1 to 10000)\n", stderr);
        return 2;
    }
    printf("// Made by `racy %s %s`.\n#include \"harness.h\"\n", argv[1], argv[2]);
    for (int number = 0; number < (int)cases; number++) {
        struct racy_case test;
        do
            racy_generate(&test, &random);
        while (!racy_enumerate(&test) || test.outcome_count < 2);
        racy_emit(&test, number, stdout);
    }
    printf("\nint main(void)\n{\n    bool consistent = true;\n");
    for (int number = 0; number < (int)cases; number++)
        printf("    consistent &= case_%d();\n", number);
    printf("    return consistent ? 0 : 1;\n}\n");
    return fflush(stdout) == 0 ? 0 : 2;
}
