// Semihosting, its confinement to one folder, and tohost.
#include "unit.h"

#include <bulk/host.h>
#include <bulk/memory.h>
#include <bulk/system.h>

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    OPEN = 1,
    CLOSE = 2,
    WRITE = 5,
    READ = 6,
    SEEK = 10,
    FLEN = 12,
    REMOVE = 14,
    RENAME = 15
};
enum {
    TIME = 0x11,
    SYSTEM = 0x12,
    GET_CMDLINE = 0x15,
    EXIT_EXTENDED = 0x20
};
enum {
    MODE_R = 0,
    MODE_W = 4,
    MODE_W_PLUS = 6,
    MODE_A = 8
};

#define BLOCK  BULK_RAM_BASE
#define TEXT   (BULK_RAM_BASE + 0x1000)
#define BUFFER (BULK_RAM_BASE + 0x4000)
#define FAILED UINT32_MAX

static struct bulk_memory memory;
static struct bulk_host host;
static struct bulk_error error;
static char *printed;
static size_t printed_size;

static bool read_memory(void *context, uint32_t address, void *to, uint32_t size)
{
    return bulk_memory_read(context, address, to, size);
}

static bool write_memory(void *context, uint32_t address, const void *from, uint32_t size)
{
    return bulk_memory_write(context, address, from, size);
}

static const struct bulk_guest guest = {&memory, read_memory, write_memory};

static uint32_t call(uint32_t operation, uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
    uint32_t block[] = {a, b, c, d};
    bulk_memory_write(&memory, BLOCK, block, sizeof block);
    return bulk_host_semihost(&host, &guest, operation, BLOCK, 5000);
}

static uint32_t put(uint32_t address, const char *text)
{
    bulk_memory_write(&memory, address, text, strlen(text) + 1);
    return address;
}

static const char *buffer(void)
{
    return (const char *)memory.bytes + (BUFFER - BULK_RAM_BASE);
}

static uint32_t open_file(const char *name, uint32_t mode)
{
    return call(OPEN, put(TEXT, name), mode, strlen(name), 0);
}

static uint32_t rename_file(const char *from, const char *to)
{
    return call(RENAME, put(TEXT, from), strlen(from), put(BUFFER, to), strlen(to));
}

static void create(const char *path)
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs("text", file);
    fclose(file);
}

static int set_up(void **state)
{
    (void)state;
    static char *argv[] = {"prog", "two"};
    static char input[] = "first\nsecond";
    bulk_memory_init(&memory, 1 << 16);
    assert_true(bulk_make_folder("top/box/sub", &error) && bulk_make_folder("top/box2", &error));
    create("top/outside");
    create("top/box2/outside");
    create("top/box/inside");
    struct bulk_host_options options = {
        .input = fmemopen(input, strlen(input), "r"),
        .output = open_memstream(&printed, &printed_size),
        .folder = "top/box",
        .argc = 2,
        .argv = argv,
        .clock_frequency = 1000,
    };
    return !bulk_host_init(&host, &options, &error);
}

static int tear_down(void **state)
{
    (void)state;
    fclose(host.options.input);
    fclose(host.options.output);
    free(printed);
    bulk_host_free(&host);
    bulk_memory_free(&memory);
    bulk_remove_folder("top");
    return 0;
}

TEST(a_file_is_written_and_read_back)
{
    uint32_t file = open_file("sub/../new file", MODE_W_PLUS);
    assert_int_equal(call(WRITE, file, put(TEXT, "abcdef"), 6, 0), 0);
    assert_int_equal(call(FLEN, file, 0, 0, 0), 6);
    assert_int_equal(call(SEEK, file, 2, 0, 0), 0);
    assert_int_equal(call(READ, file, BUFFER, 10, 0), 6);
    assert_string_equal(buffer(), "cdef");
    assert_int_equal(call(CLOSE, file, 0, 0, 0), 0);
    assert_int_equal(call(CLOSE, file, 0, 0, 0), FAILED);
    assert_int_equal(rename_file("new file", "sub/moved"), 0);
    assert_int_equal(access("top/box/sub/moved", F_OK), 0);
    assert_int_equal(open_file("missing/file", MODE_R), FAILED);
    assert_int_equal(host.last_error, ENOENT);
}

TEST(no_name_leads_out_of_the_folder)
{
    assert_int_equal(symlink("../outside", "top/box/link"), 0);
    assert_int_equal(symlink("..", "top/box/up"), 0);
    assert_int_equal(symlink("../created", "top/box/dangling"), 0);
    char *absolute = realpath("top/outside", NULL);
    const char *names[] = {"../outside", "sub/../../outside", "../box2/outside", "link",  "..",
                           "up/outside", "up/created",        "../missing/file", absolute};
    for (size_t i = 0; i < BULK_COUNT(names); i++) {
        assert_int_equal(open_file(names[i], MODE_W), FAILED);
        assert_int_equal(host.last_error, EACCES);
    }
    free(absolute);
    assert_int_equal(open_file("dangling", MODE_W), FAILED);
    assert_int_equal(rename_file("inside", "up/created"), FAILED);
    assert_int_equal(rename_file("up/outside", "taken"), FAILED);
    assert_int_equal(call(REMOVE, put(TEXT, "up/outside"), 10, 0, 0), FAILED);
    assert_int_equal(call(REMOVE, put(TEXT, "link"), 4, 0, 0), 0);
    assert_int_equal(access("top/outside", F_OK), 0);
    assert_int_not_equal(access("top/created", F_OK), 0);
    assert_int_equal(call(SYSTEM, put(TEXT, "true"), 4, 0, 0), FAILED);
}

TEST(links_and_absolute_names_work_inside_it)
{
    assert_int_equal(symlink("../inside", "top/box/sub/link"), 0);
    char *absolute = realpath("top/box/inside", NULL);
    assert_int_equal(call(FLEN, open_file("sub/link", MODE_R), 0, 0, 0), 4);
    assert_int_equal(call(FLEN, open_file(absolute, MODE_A), 0, 0, 0), 4);
    free(absolute);
}

TEST(the_console_gives_a_line_at_a_time)
{
    uint32_t input = open_file(":tt", MODE_R);
    assert_int_equal(call(READ, input, BUFFER, 100, 0), 94);
    assert_int_equal(call(READ, input, BUFFER, 100, 0), 94);
    assert_string_equal(buffer(), "second");
    assert_int_equal(call(READ, input, BUFFER, 100, 0), 100);
    uint32_t output = open_file(":tt", MODE_W);
    assert_int_equal(call(WRITE, output, put(TEXT, "hello"), 5, 0), 0);
    fflush(host.options.output);
    assert_string_equal(printed, "hello");
}

TEST(wild_pointers_fail_the_call)
{
    assert_int_equal(call(WRITE, 1, 0x100, 5, 0), 5);
    assert_int_equal(host.last_error, EFAULT);
    assert_int_equal(call(OPEN, TEXT, 0, UINT32_MAX, 0), FAILED);
    assert_int_equal(bulk_host_semihost(&host, &guest, OPEN, 0, 0), FAILED);
}

TEST(clock_arguments_and_exit)
{
    assert_int_equal(call(TIME, 0, 0, 0, 0), 946684805);
    assert_int_equal(call(GET_CMDLINE, BUFFER, 8, 0, 0), FAILED);
    assert_int_equal(call(GET_CMDLINE, BUFFER, 9, 0, 0), 0);
    assert_string_equal(buffer(), "prog two");
    call(EXIT_EXTENDED, 0x20026, 7, 0, 0);
    assert_true(host.exited);
    assert_int_equal(host.status, 7);
}

TEST(tohost_prints_and_exits)
{
    uint64_t write_call[] = {64, 1, put(TEXT, "hi"), 2};
    bulk_memory_write(&memory, BLOCK, write_call, sizeof write_call);
    bulk_memory_store(&memory, BUFFER, 4, BLOCK);
    bulk_host_tohost(&host, &guest, BUFFER, BUFFER + 8);
    fflush(host.options.output);
    assert_string_equal(printed, "hi");
    assert_int_equal(bulk_memory_load(&memory, BUFFER, 4), 0);
    assert_int_equal(bulk_memory_load(&memory, BUFFER + 8, 4), 1);

    bulk_memory_store(&memory, BUFFER, 4, 256 << 1 | 1);
    bulk_host_tohost(&host, &guest, BUFFER, 0);
    assert_int_equal(host.status, 255);
}

#define HOST_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOST_TEST(a_file_is_written_and_read_back),
        HOST_TEST(no_name_leads_out_of_the_folder),
        HOST_TEST(links_and_absolute_names_work_inside_it),
        HOST_TEST(the_console_gives_a_line_at_a_time),
        HOST_TEST(wild_pointers_fail_the_call),
        HOST_TEST(clock_arguments_and_exit),
        HOST_TEST(tohost_prints_and_exits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
