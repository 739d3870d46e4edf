// Reads a machine description: a devicetree whose /openbulk node has a property for each key.
// The standard /cpus and /memory nodes may give the harts, the clock and the RAM instead.
#include <bulk/machine.h>
#include <bulk/spec/map.h>
#include <bulk/system.h>

#include <ctype.h>
#include <libfdt.h>
#include <libgen.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    DESCRIPTION_VERSION = 1
};

static _Alignas(8) const uint8_t default_blob[] = {
#include "machines/default.inc"
};
static _Alignas(8) const uint8_t paper_blob[] = {
#include "machines/paper.inc"
};
static _Alignas(8) const uint8_t fence_paper_blob[] = {
#include "machines/fence-paper.inc"
};
static _Alignas(8) const uint8_t ulx3s_blob[] = {
#include "machines/ulx3s.inc"
};

static const struct {
    const char *name;
    const uint8_t *blob;
    size_t size;
} built_in[] = {
    {"default", default_blob, sizeof default_blob},
    {"paper", paper_blob, sizeof paper_blob},
    {"fence-paper", fence_paper_blob, sizeof fence_paper_blob},
    {"ulx3s", ulx3s_blob, sizeof ulx3s_blob},
};

static bool set_number(struct bulk_machine *machine, const char *key, uint64_t value,
                       struct bulk_error *error)
{
    char text[24];
    snprintf(text, sizeof text, "%llu", (unsigned long long)value);
    return bulk_machine_set(machine, key, text, error);
}

static bool is_text(const char *value, int length)
{
    for (int i = 0; i + 1 < length; i++)
        if (!isprint((unsigned char)value[i]))
            return false;
    return length > 1 && value[length - 1] == '\0';
}

static bool read_property(struct bulk_machine *machine, const char *name, const void *value,
                          int length, struct bulk_error *error)
{
    if (!strcmp(name, "compatible") || !strcmp(name, "phandle"))
        return true;
    if (!strcmp(name, "version"))
        return (length == 4 && fdt32_ld(value) == DESCRIPTION_VERSION) ||
               bulk_fail(error, "this release reads only version = <%d>", DESCRIPTION_VERSION);
    const struct bulk_machine_key *key = bulk_machine_key(name, error);
    if (!key)
        return false;
    if (key->words)
        return is_text(value, length) ? bulk_machine_set(machine, name, value, error)
                                      : bulk_fail(error, "%s takes a string, as in %s = \"%s\";",
                                                  name, name, key->words[0]);
    // "16K" is as long as a cell, and is surely not meant as the number 0x31364b00.
    if (length != 4 || (is_text(value, length) && isdigit(*(const unsigned char *)value)))
        return bulk_fail(error, "%s takes one number, as in %s = <%u>;", name, name, key->most);
    return set_number(machine, name, fdt32_ld(value), error);
}

static bool read_keys(struct bulk_machine *machine, const void *blob, int node,
                      struct bulk_error *error)
{
    int property;
    fdt_for_each_property_offset(property, blob, node)
    {
        const char *name;
        int length;
        const void *value = fdt_getprop_by_offset(blob, property, &name, &length);
        if (!value)
            return bulk_fail(error, "bad devicetree: %s", fdt_strerror(length));
        if (!read_property(machine, name, value, length, error))
            return bulk_fail(error, "in /openbulk: %s", error->message);
    }
    return fdt_first_subnode(blob, node) < 0 || bulk_fail(error, "/openbulk takes no child node");
}

// Takes a key's value from a standard node, which must agree with /openbulk if both give it.
static bool take_standard(struct bulk_machine *machine, const void *blob, const char *key,
                          uint64_t value, const char *source, struct bulk_error *error)
{
    int length;
    const void *given = fdt_getprop(blob, fdt_path_offset(blob, "/openbulk"), key, &length);
    if (given && length == 4 && fdt32_ld(given) != value)
        return bulk_fail(error, "%s gives %s = %llu, but /openbulk gives %u", source, key,
                         (unsigned long long)value, fdt32_ld(given));
    return set_number(machine, key, value, error) ||
           bulk_fail(error, "in %s: %s", source, error->message);
}

static bool read_cpus(struct bulk_machine *machine, const void *blob, struct bulk_error *error)
{
    int cpus = fdt_path_offset(blob, "/cpus"), node, length;
    if (cpus < 0)
        return true;
    unsigned harts = 0;
    fdt_for_each_subnode(node, blob, cpus)
    {
        const char *name = fdt_get_name(blob, node, NULL);
        harts += name && !strncmp(name, "cpu@", 4);
    }
    if (harts && !take_standard(machine, blob, "harts", harts, "/cpus", error))
        return false;
    const void *clock = fdt_getprop(blob, cpus, "timebase-frequency", &length);
    if (clock && length != 4)
        return bulk_fail(error, "in /cpus: timebase-frequency takes one number");
    return !clock ||
           take_standard(machine, blob, "clock-frequency", fdt32_ld(clock), "/cpus", error);
}

static uint64_t read_cells(const fdt32_t *cells, int count)
{
    return count == 2 ? (uint64_t)fdt32_ld(cells) << 32 | fdt32_ld(cells + 1) : fdt32_ld(cells);
}

static bool read_memory(struct bulk_machine *machine, const void *blob, struct bulk_error *error)
{
    int node = fdt_path_offset(blob, "/memory"), length;
    if (node < 0)
        return true;
    int address_cells = fdt_address_cells(blob, 0), size_cells = fdt_size_cells(blob, 0);
    const fdt32_t *reg = fdt_getprop(blob, node, "reg", &length);
    if (!reg || address_cells < 1 || address_cells > 2 || size_cells < 1 || size_cells > 2 ||
        length != 4 * (address_cells + size_cells))
        return bulk_fail(error, "in /memory: reg must be one address and one size, as the root's "
                                "#address-cells and #size-cells say");
    if (read_cells(reg, address_cells) != BULK_RAM_BASE)
        return bulk_fail(error, "in /memory: RAM must start at 0x%08x", BULK_RAM_BASE);
    uint64_t size = read_cells(reg + address_cells, size_cells);
    return take_standard(machine, blob, "memory-size", size, "/memory", error);
}

static bool read_blob(struct bulk_machine *machine, const void *blob, size_t size,
                      struct bulk_error *error)
{
    if (size < sizeof(fdt32_t) || fdt_magic(blob) != FDT_MAGIC)
        return bulk_fail(error, "not a devicetree blob");
    if (size < sizeof(struct fdt_header) || fdt_totalsize(blob) > size)
        return bulk_fail(error, "the devicetree is cut short, at %zu bytes", size);
    // libfdt's checks trust the node names of blobs older than version 16.
    int fault = fdt_version(blob) < 16 ? -FDT_ERR_BADVERSION : fdt_check_full(blob, size);
    if (fault)
        return bulk_fail(error, "bad devicetree: %s", fdt_strerror(fault));
    int node = fdt_path_offset(blob, "/openbulk");
    if (node < 0)
        return bulk_fail(error, "the devicetree has no /openbulk node to describe the machine");
    return read_keys(machine, blob, node, error) && read_cpus(machine, blob, error) &&
           read_memory(machine, blob, error);
}

bool bulk_machine_parse(struct bulk_machine *machine, const void *blob, size_t size,
                        struct bulk_error *error)
{
    if (size > BULK_MAX_DESCRIPTION_BYTES)
        return bulk_fail(error, "larger than the limit of %d bytes", BULK_MAX_DESCRIPTION_BYTES);
    void *aligned = memcpy(bulk_allocate(size, 1), blob, size);
    *machine = (struct bulk_machine){0};
    bool ok = read_blob(machine, default_blob, sizeof default_blob, error) &&
              read_blob(machine, aligned, size, error);
    free(aligned);
    return ok;
}

// Removes a byte-order mark. After a UTF-16 one, the source is narrowed to ASCII, which is all
// that its syntax uses.
static size_t remove_byte_order_mark(uint8_t *text, size_t size)
{
    if (size >= 3 && !memcmp(text, "\xef\xbb\xbf", 3)) {
        memmove(text, text + 3, size - 3);
        return size - 3;
    }
    if (size < 2 || (memcmp(text, "\xff\xfe", 2) != 0 && memcmp(text, "\xfe\xff", 2) != 0))
        return size;
    size_t low = text[0] == 0xfe, length = 0;
    for (size_t i = 2; i + 1 < size; i += 2)
        text[length++] = text[i + !low] ? '?' : text[i + low];
    return length;
}

static char *read_back(int descriptor, size_t *size, struct bulk_error *error)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    return bulk_read_file(path, BULK_MAX_DESCRIPTION_BYTES, size, error);
}

// dtc calls its input <stdin>, and its first line says what is wrong.
static void explain_dtc_failure(int messages, struct bulk_error *error)
{
    size_t size;
    struct bulk_error unreadable;
    char *text = read_back(messages, &size, &unreadable);
    if (text && size) {
        const char *place = strstr(text, "<stdin>:");
        const char *rest = place ? place + strlen("<stdin>:") : text;
        bulk_fail(error, "bad devicetree source: %s%.*s", place ? "line " : "",
                  (int)strcspn(rest, "\n"), rest);
    }
    free(text);
}

// Runs dtc in the source's folder, where /include/ looks for files.
static char *compile_source(const char *path, void *source, size_t *size, struct bulk_error *error)
{
    static const char *const argv[] = {"dtc", "-q", "-I", "dts", "-O", "dtb", "-", NULL};
    char *copy = bulk_format("%s", path), *blob = NULL;
    struct bulk_command dtc = {
        .argv = argv,
        .folder = dirname(copy),
        .input = memfd_create("source", MFD_CLOEXEC),
        .output = memfd_create("blob", MFD_CLOEXEC),
        .errors = memfd_create("messages", MFD_CLOEXEC),
    };
    size_t length = remove_byte_order_mark(source, *size);
    if (pwrite(dtc.input, source, length, 0) != (ssize_t)length)
        bulk_fail(error, "cannot pass the source to dtc");
    else if (!bulk_run_command(&dtc, error))
        explain_dtc_failure(dtc.errors, error);
    else if (!(blob = read_back(dtc.output, size, error)))
        bulk_fail(error, "its blob is larger than the limit of %d bytes",
                  BULK_MAX_DESCRIPTION_BYTES);
    close(dtc.input);
    close(dtc.output);
    close(dtc.errors);
    free(copy);
    return blob;
}

static bool load_file(struct bulk_machine *machine, const char *path, struct bulk_error *error)
{
    size_t size;
    char *data = bulk_read_file(path, BULK_MAX_DESCRIPTION_BYTES, &size, error);
    if (!data)
        return false;
    const char *suffix = strrchr(path, '.');
    bool is_blob = (size >= sizeof(fdt32_t) && fdt_magic(data) == FDT_MAGIC) ||
                   (suffix && !strcasecmp(suffix, ".dtb"));
    char *blob = is_blob ? NULL : compile_source(path, data, &size, error);
    bool ok = (is_blob || blob) && bulk_machine_parse(machine, is_blob ? data : blob, size, error);
    free(blob);
    free(data);
    return ok || bulk_fail(error, "%s: %s", path, error->message);
}

bool bulk_machine_load(struct bulk_machine *machine, const char *name, struct bulk_error *error)
{
    for (size_t i = 0; i < BULK_COUNT(built_in); i++)
        if (!strcmp(name, built_in[i].name))
            return bulk_machine_parse(machine, built_in[i].blob, built_in[i].size, error);
    if (!strpbrk(name, "./") && access(name, F_OK))
        return bulk_fail(
            error,
            "unknown machine '%s'; give default, paper, fence-paper, ulx3s, or a .dts or .dtb file",
            name);
    return load_file(machine, name, error);
}
