#include "self_test.h"
#include "commands.h"
#include "load.h"

#include <bulk/system.h>

#include <stdlib.h>
#include <sys/param.h>

enum {
    ECHOED_BYTES = 32768,
    BLOCK_LINES = 32768,
    // A simulation would take an hour over all of RAM.
    SIMULATED_ECHOED_BYTES = 512,
    SIMULATED_LINES = 256,
    // self_test.S prints one of these, plus its number, on each hart.
    HART_PASSED = 'A',
    HART_FAILED = 'a',
};

struct test {
    struct link *link;
    struct bulk_machine machine;
    const struct bulk_program *program;
    bool is_simulated;
    struct bulk_error *error;

    FILE *output;
    char *printed;
    size_t printed_size;
};

static bool check_line(struct test *test)
{
    static uint8_t bytes[ECHOED_BYTES];
    uint32_t size = test->is_simulated ? SIMULATED_ECHOED_BYTES : ECHOED_BYTES;
    uint64_t random = 0;
    for (size_t i = 0; i < size; i++)
        bytes[i] = bulk_random(&random);
    test->link->replies.output = test->output;
    if (!command_echo(test->link, bytes, size, test->error))
        return false;
    if (fflush(test->output) || test->printed_size != size ||
        memcmp(test->printed, bytes, size) != 0)
        return bulk_fail(test->error,
                         "bytes changed inside the FPGA; check that the bitstream meets "
                         "timing, and the board's power");
    unsigned repeats = link_repeats(test->link);
    printf("line: passed, %u bytes each way with %u repeats%s\n", size, repeats,
           repeats ? "; another cable or port may need fewer" : "");
    return true;
}

static struct pattern block_at(uint32_t line, uint32_t end, bool inverted)
{
    uint64_t random = line;
    return (struct pattern){line, MIN(end - line, BLOCK_LINES), bulk_random(&random) | 1, inverted};
}

static bool fail_in_data(struct test *test, uint32_t wrong_bits)
{
    if (wrong_bits == UINT16_MAX)
        return bulk_fail(test->error, "a line does not read back at all; check the RAM's clock and "
                                      "command pins, or try a lower clock-frequency");
    bulk_fail(test->error, "a line reads back wrong on");
    for (unsigned bit = 0; wrong_bits >> bit; bit++)
        if (wrong_bits >> bit & 1)
            bulk_fail(test->error, "%s DQ%u", test->error->message, bit);
    return bulk_fail(test->error, "%s; check those pins in pins.lpf, and their joints",
                     test->error->message);
}

// One line shows the data pins. Then all of RAM is filled before any is read, which shows the
// address pins and the refresh; and again with each bit flipped, so every cell has held both
// values.
static bool check_ram(struct test *test)
{
    struct link *link = test->link;
    const struct check_report *found = &link->replies.check;
    uint32_t lines =
        test->is_simulated ? SIMULATED_LINES : test->machine.memory_size / BULK_LINE_BYTES;
    uint32_t wrong_bits = 0;
    for (int inverted = 0; inverted < 2; inverted++) {
        struct pattern one = block_at(0, 1, inverted);
        if (!command_fill(link, one, test->error) || !command_check(link, one, test->error))
            return false;
        wrong_bits |= found->wrong_bits;
    }
    if (wrong_bits)
        return fail_in_data(test, wrong_bits);

    for (int inverted = 0; inverted < 2; inverted++) {
        for (uint32_t line = 0; line < lines; line += BLOCK_LINES)
            if (!command_fill(link, block_at(line, lines, inverted), test->error))
                return false;
        for (uint32_t line = 0; line < lines; line += BLOCK_LINES) {
            if (!command_check(link, block_at(line, lines, inverted), test->error))
                return false;
            if (found->wrong_bits)
                return bulk_fail(
                    test->error, "bits 0x%04x are wrong, first at 0x%08x; %s", found->wrong_bits,
                    BULK_RAM_BASE + found->first_wrong_line * BULK_LINE_BYTES,
                    found->wrong_bits == UINT16_MAX
                        ? "check the address and bank pins, and that the chip is as "
                          "large as memory-size"
                        : "try a lower clock-frequency; if the address stays, the chip "
                          "has a bad cell");
        }
    }
    printf("RAM: passed, %s %u KiB\n",
           test->is_simulated ? "in a simulation only the first" : "all",
           lines * BULK_LINE_BYTES / 1024);
    return true;
}

static bool check_harts(struct test *test)
{
    struct link *link = test->link;
    unsigned harts = test->machine.harts;
    if (fseek(test->output, 0, SEEK_SET) != 0)
        return bulk_fail(test->error, "cannot keep the self-test's output");
    link->replies.output_size = 0;
    if (!load_and_start(link, &test->machine, test->program, &(struct bulk_boot){0}, test->output,
                        test->error))
        return false;
    for (int64_t end = link->port.now + link->transport.patience_ms;
         link->replies.output_size < harts && link->port.now <= end;)
        if (!link->protocol->serve(link, NULL, test->error))
            return false;
    fflush(test->output);

    size_t size = link->replies.output_size;
    test->error->message[0] = '\0';
    for (int hart = 0; hart < (int)harts; hart++) {
        bool failed = memchr(test->printed, HART_FAILED + hart, size);
        if (failed || !memchr(test->printed, HART_PASSED + hart, size))
            bulk_fail(test->error, "%shart %d %s; ", test->error->message, hart,
                      failed ? "got a wrong result" : "did not report");
    }
    if (test->error->message[0])
        return bulk_fail(test->error,
                         "%scheck that the bitstream meets timing, and try a stronger power supply",
                         test->error->message);
    printf("harts: passed, all %u\n", harts);
    return true;
}

static bool passes(struct test *test, const char *name, bool (*check)(struct test *))
{
    if (check(test))
        return true;
    printf("%s: FAILED: %s\n", name, test->error->message);
    return false;
}

static bool check_board(struct test *test)
{
    if (!link_greet(test->link, &test->machine, test->error))
        return false;
    printf("board: %u harts at %g MHz, %u MiB of RAM\n", test->machine.harts,
           test->machine.clock_frequency / 1e6, test->machine.memory_size >> 20);
    return true;
}

// The last greeting stops the test's program.
static int check_all(struct test *test)
{
    if (!passes(test, "line", check_board))
        return BULK_EXIT_CHECK;
    if (test->link->protocol != &command_protocol) {
        bulk_fail(test->error, "this bitstream is too old for --self-test; run `make program`");
        return BULK_EXIT_REFUSED;
    }
    if (!passes(test, "line", check_line) || !passes(test, "RAM", check_ram) ||
        !passes(test, "harts", check_harts))
        return BULK_EXIT_CHECK;
    return link_greet(test->link, &test->machine, test->error) ? 0 : BULK_EXIT_REFUSED;
}

int self_test(struct link *link, bool is_simulated, struct bulk_error *error)
{
    char *home = bulk_installation(error);
    char *path = home ? bulk_format("%s/lib/openbulk/self-test.elf", home) : NULL;
    struct bulk_program *program = path ? bulk_program_open(path, error) : NULL;
    free(path);
    free(home);
    if (!program)
        return BULK_EXIT_REFUSED;

    struct test test = {
        .link = link, .program = program, .is_simulated = is_simulated, .error = error};
    test.output = open_memstream(&test.printed, &test.printed_size);
    setvbuf(stdout, NULL, _IOLBF, 0);
    int status = BULK_EXIT_REFUSED;
    if (test.output) {
        status = check_all(&test);
        fclose(test.output);
    } else {
        bulk_fail(error, "out of memory");
    }
    free(test.printed);
    bulk_program_free(program);
    return status;
}
