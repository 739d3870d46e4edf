// libelf does not read thin archives, whose members stay in files of their own, so both kinds are
// read here. The index is never used: ar may have left bare bitcode out of it.
#include "driver/archive.h"

#include <ar.h>

#define THIN_MAGIC "!<thin>\n"

bool is_archive(struct bytes file)
{
    return file.size >= SARMAG &&
           (!memcmp(file.data, ARMAG, SARMAG) || !memcmp(file.data, THIN_MAGIC, SARMAG));
}

static _Noreturn void damaged(const char *path)
{
    fatal("%s: damaged or cut-short archive", path);
}

static size_t decimal_field(const char *field, size_t width, const char *path)
{
    char *text = format("%.*s", (int)width, field), *end;
    size_t value = strtoul(text, &end, 10);
    if (end == text || *text == '-')
        damaged(path);
    free(text);
    return value;
}

// A name ends in a slash. "/N" stands for the one at offset N in the table of long names.
static const char *member_name(const struct ar_hdr *header, const char *long_names,
                               const char *path)
{
    const char *name = format("%.*s", (int)sizeof header->ar_name, header->ar_name);
    if (name[0] != '/')
        return format("%.*s", (int)strcspn(name, "/"), name);
    size_t offset = decimal_field(name + 1, sizeof header->ar_name - 1, path);
    const char *end = offset < strlen(long_names) ? strstr(long_names + offset, "/\n") : NULL;
    if (!end)
        damaged(path);
    return format("%.*s", (int)(end - long_names - offset), long_names + offset);
}

static struct bytes thin_member(const char *name, const char *path)
{
    int folder_length = name[0] == '/' ? 0 : path_base(path) - path;
    return file_read(format("%.*s%s", folder_length, path, name));
}

static struct bytes aligned_copy(const char *data, size_t size)
{
    return (struct bytes){memcpy(allocate(size + 1, 1), data, size), size};
}

member_list archive_members(struct bytes file, const char *path)
{
    bool is_thin = !memcmp(file.data, THIN_MAGIC, SARMAG);
    const char *long_names = "";
    member_list members = {0};
    for (size_t at = SARMAG; at < file.size; at += at % 2) {
        const struct ar_hdr *header = (const struct ar_hdr *)(file.data + at);
        if (file.size - at < sizeof *header || memcmp(header->ar_fmag, ARFMAG, 2) != 0)
            damaged(path);
        at += sizeof *header;
        bool is_table = header->ar_name[0] == '/' && strchr(" /S", header->ar_name[1]);
        size_t size = decimal_field(header->ar_size, sizeof header->ar_size, path);
        size_t stored = is_thin && !is_table ? 0 : size;
        if (stored > file.size - at)
            damaged(path);
        if (is_table && header->ar_name[1] == '/')
            long_names = aligned_copy(file.data + at, size).data;
        if (!is_table) {
            const char *name = member_name(header, long_names, path);
            PUSH(members, (struct member){format("%s(%s)", path, name),
                                          is_thin ? thin_member(name, path)
                                                  : aligned_copy(file.data + at, size)});
        }
        at += stored;
    }
    return members;
}
