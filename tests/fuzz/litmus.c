// The readers of litmus tests and of herd7's logs. Each input is given to both, as a file.
#include "fuzz.h"

#include "inspect/litmus/expect.h"
#include "inspect/litmus/histogram.h"

#include <ctype.h>
#include <sys/mman.h>
#include <unistd.h>

static const char *as_file(const uint8_t *data, size_t size)
{
    static char path[32];
    static int file = -1;
    if (file < 0) {
        file = memfd_create("litmus", MFD_CLOEXEC);
        snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    }
    REQUIRE(ftruncate(file, 0) == 0 && pwrite(file, data, size, 0) == (ssize_t)size);
    return path;
}

static void check_test(const struct test *test)
{
    REQUIRE(test->thread_count >= 1 && test->thread_count <= MAX_THREADS);
    for (int t = 0; t < test->thread_count; t++) {
        const struct thread *thread = &test->threads[t];
        REQUIRE(thread->length < MAX_INSTRUCTIONS);
        for (unsigned i = 0; i < thread->length; i++)
            REQUIRE(thread->code[i].target >= NONE &&
                    thread->code[i].target <= (int)thread->length);
    }
    for (int i = 0; i < test->location_count; i++) {
        const struct location *at = &test->locations[i];
        REQUIRE(at->thread < test->thread_count);
        REQUIRE(at->index >= 0 && at->index < (at->thread == NONE ? test->variable_count : 32));
    }

    // This walks the condition and the filter, and prints them.
    static const uint32_t words[MAX_LOCATIONS];
    struct histogram histogram = {0};
    char *log;
    size_t size;
    FILE *to = open_memstream(&log, &size);
    bulk_histogram_add(&histogram, test, words, BULK_RAM_BASE);
    bulk_histogram_print_runs(&histogram, test, to);
    fclose(to);
    free(log);
    bulk_histogram_free(&histogram);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bulk_error error;
    const char *path = as_file(data, size);
    bulk_herd_log_free(bulk_herd_log_read(path, &error));

    char *text = bulk_read_text(path, MAX_FILE_BYTES, &error);
    if (!text)
        return 0;
    enum bulk_litmus_skip skip;
    error.message[0] = 0;
    struct test *test = bulk_litmus_parse(text, &skip, &error);
    if (test)
        check_test(test);
    else
        REQUIRE(isdigit((unsigned char)error.message[0])); // the line
    bulk_litmus_free(test);
    free(text);
    return 0;
}
