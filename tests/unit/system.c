// Files, numbers and the flat memory.
#include "unit.h"

#include <bulk/memory.h>
#include <bulk/system.h>

#include <glob.h>
#include <stdlib.h>
#include <unistd.h>

static struct bulk_error error;

static void assert_file(const char *path, const char *expected)
{
    size_t size;
    char *text = bulk_read_file(path, 100, &size, &error);
    assert_non_null(text);
    assert_string_equal(text, expected);
    free(text);
}

static struct bulk_output begin(const char *path, const char *text)
{
    struct bulk_output output;
    assert_true(bulk_output_open(&output, path, &error));
    fputs(text, output.stream);
    fflush(output.stream);
    return output;
}

TEST(numbers_take_hex_and_suffixes_and_nothing_else)
{
    uint64_t value;
    assert_true(bulk_parse_number("010", &value) && value == 10);
    assert_true(bulk_parse_number("0x10", &value) && value == 16);
    assert_true(bulk_parse_number("16k", &value) && value == 16384);
    const char *bad[] = {
        "", "-1", " 1", "1.5", "1KK", "0x", "99999999999999999999", "99999999999G"};
    for (size_t i = 0; i < BULK_COUNT(bad); i++)
        assert_false(bulk_parse_number(bad[i], &value));
}

TEST(an_output_replaces_the_old_file_only_when_committed)
{
    assert_true(bulk_make_folder("a b/c", &error));
    struct bulk_output output = begin("a b/c/out", "old");
    assert_true(bulk_output_commit(&output, &error));
    output = begin("a b/c/out", "dropped");
    assert_file("a b/c/out", "old");
    bulk_output_discard(&output);
    assert_file("a b/c/out", "old");

    assert_int_equal(symlink("c/out", "a b/link"), 0);
    output = begin("a b/link", "new");
    assert_true(bulk_output_commit(&output, &error));
    assert_file("a b/c/out", "new");

    glob_t left;
    assert_int_equal(glob("a b/c/*", 0, NULL, &left), 0);
    assert_int_equal(left.gl_pathc, 1);
    globfree(&left);
    bulk_remove_folder("a b");
    assert_false(bulk_output_open(&output, "a b/out", &error));
    assert_contains(error.message, "No such file");
}

TEST(a_full_device_is_reported)
{
    struct bulk_output output = begin("/dev/full", "text");
    assert_false(bulk_output_commit(&output, &error));
    assert_contains(error.message, "cannot write /dev/full");
}

TEST(an_endless_file_is_refused_at_the_limit)
{
    size_t size;
    assert_null(bulk_read_file("/dev/zero", 100000, &size, &error));
    assert_contains(error.message, "limit of 100000 bytes");
    assert_null(bulk_read_file(".", 100, &size, &error));
    assert_contains(error.message, "Is a directory");
}

TEST(memory_keeps_bytes_apart_and_clears)
{
    struct bulk_memory memory, copy;
    bulk_memory_init(&memory, 1 << 20);
    bulk_memory_init(&copy, 1 << 20);
    uint32_t edge = BULK_RAM_BASE + BULK_PAGE_BYTES;
    assert_true(bulk_memory_write(&memory, edge - 2, "\1\2\3\4\5\6", 6));
    bulk_memory_store(&memory, edge + 1, 1, 0x1ff);
    assert_int_equal(bulk_memory_load(&memory, edge, 4), 0x0605ff03);
    assert_false(bulk_memory_write(&memory, BULK_RAM_BASE + memory.size - 1, "ab", 2));
    assert_false(bulk_memory_write(&memory, BULK_RAM_BASE - 1, "ab", 2));

    bulk_memory_copy(&copy, &memory);
    bulk_memory_clear(&memory);
    assert_int_equal(bulk_memory_load(&copy, edge - 2, 2), 0x0201);
    assert_int_equal(bulk_memory_load(&memory, edge - 2, 2), 0);
    assert_int_equal(bulk_memory_load(&memory, edge, 4), 0);
    bulk_memory_free(&memory);
    bulk_memory_free(&copy);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_take_hex_and_suffixes_and_nothing_else),
        cmocka_unit_test(an_output_replaces_the_old_file_only_when_committed),
        cmocka_unit_test(a_full_device_is_reported),
        cmocka_unit_test(an_endless_file_is_refused_at_the_limit),
        cmocka_unit_test(memory_keeps_bytes_apart_and_clears),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
