// The firmware's options for ld are in lib/openbulk/ld.options, and its script in bulk.ld. They
// have ld drop unused sections, since a program needs little of the firmware.
#include "driver/ld.h"

#include "driver/front_end.h"
#include "ir/target.h"

#include <gelf.h>
#include <unistd.h>

const char *find_in(string_list folders, const char *name)
{
    FOR_EACH (folder, folders) {
        const char *path = format("%s/%s", folder, name);
        if (access(path, F_OK) == 0)
            return path;
    }
    return NULL;
}

void ld_read_script(struct ld_job *job, const char *name)
{
    string_list folders = {0};
    FOR_EACH (folder, job->options->link.folders)
        PUSH(folders, folder);
    PUSH(folders, firmware_file(""));
    const char *path = access(name, F_OK) == 0 ? name : find_in(folders, name);
    PUSH(job->scripts, file_read_text(path ? path : name));
}

static bool some_script_says(const struct ld_job *job, const char *text)
{
    FOR_EACH (script, job->scripts)
        if (strstr(script, text))
            return true;
    return false;
}

void ld_check_scripts(const struct ld_job *job)
{
    const struct link_options *link = &job->options->link;
    if (link->scripts.count && !link->own_startup && !some_script_says(job, "INSERT") &&
        !some_script_says(job, "firmware.o"))
        fatal("-T %s replaces the firmware's linker script: add to that one with INSERT, or start "
              "from a copy of %s, or link with -nostdlib or -nostartfiles",
              link->scripts.items[0], firmware_file("bulk.ld"));
}

unit_list ld_system_libraries(void)
{
    string_list folders = {0}, words = file_read_words(target_firmware_file("ld.options"));
    FOR_EACH (word, words)
        if (after_prefix(word, "-L"))
            PUSH(folders, after_prefix(word, "-L"));
    const char *libc = find_in(folders, "libc.a");
    if (!libc)
        fatal("cannot find picolibc's libc.a in the folders of %s",
              target_firmware_file("ld.options"));
    unit_list members = {0};
    units_read(target_firmware_file("firmware.o"), &members);
    units_read(libc, &members);
    return members;
}

bool is_users_section(const char *name)
{
    const char *first_part = format("%.*s", (int)(*name ? 1 + strcspn(name + 1, ".") : 0), name);
    return *name && !is_one_of(first_part, ".text .rodata .srodata .data .sdata .bss .sbss .tdata "
                                           ".tbss .eh_frame .gcc_except_table .note .bulk llvm");
}

// Marks the sections in place. The object has been read before, so it is known to be whole.
static void retain_users_sections(struct bytes object)
{
    Elf *elf = elf_memory(object.data, object.size);
    GElf_Ehdr header;
    size_t names;
    if (!elf || !gelf_getehdr(elf, &header) || elf_getshdrstrndx(elf, &names))
        fatal("internal error: %s", elf_errmsg(-1));
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        const Elf32_Shdr *entry = elf32_getshdr(section);
        const char *name = entry ? elf_strptr(elf, names, entry->sh_name) : NULL;
        if (!name || !(entry->sh_flags & SHF_ALLOC) || !is_users_section(name))
            continue;
        Elf32_Shdr retained = *entry;
        retained.sh_flags |= SHF_GNU_RETAIN;
        memcpy(object.data + header.e_shoff + elf_ndxscn(section) * sizeof retained, &retained,
               sizeof retained);
        object.data[EI_OSABI] = ELFOSABI_GNU; // ld knows the flag only under this ABI
    }
    elf_end(elf);
}

void ld_add_object(struct ld_job *job, struct bytes object, const char *name)
{
    if (job->options->link.keeps != KEEP_WHAT_IS_USED)
        retain_users_sections(object);
    PUSH(job->objects, file_temporary(path_base(name)));
    file_write(LAST(job->objects), object.data, object.size);
}

// ld names the map after the output if given a folder or a %, but its output here is temporary.
static const char *map_path(const char *map, const char *output)
{
    const char *percent = strchr(map, '%');
    if (percent)
        return format("%.*s%s%s", (int)(percent - map), map, output,
                      percent[1] ? percent + 1 : ".map");
    bool is_folder = access(format("%s/.", map), F_OK) == 0;
    return is_folder ? format("%s/%s.map", map, path_base(output)) : map;
}

static void add_all(string_list *command, const char *prefix, string_list words)
{
    FOR_EACH (word, words)
        PUSH(*command, format("%s%s", prefix, word));
}

static void add_libraries_and_scripts(string_list *command, const struct ld_job *job)
{
    const struct link_options *link = &job->options->link;
    bool adds_c_library = link->own_startup && !link->no_default_libraries;
    PUSH(*command, "--start-group");
    add_all(command, "", job->libraries);
    if (adds_c_library) {
        PUSH(*command, "-lc");
        PUSH(*command, "-lgcc");
    }
    PUSH(*command, "--end-group");
    add_all(command, "--script=", link->scripts);
    // A script of the user's replaces this one, unless it says INSERT.
    if (!link->own_startup)
        PUSH(*command, format("--default-script=%s", firmware_file("bulk.ld")));
}

const char *ld_run(const struct ld_job *job)
{
    const struct link_options *link = &job->options->link;
    const char *executable = file_temporary(path_base(job->output));
    string_list command = {0};
    PUSH(command, BULKCC_LD);
    add_all(&command, "", file_read_words(target_firmware_file("ld.options")));
    add_all(&command, "", job->more_options);
    PUSH(command, format("-L%s", target_firmware_file(""))); // the script asks for firmware.o
    PUSH(command, format("-L%s", firmware_file("")));
    add_all(&command, "-L", link->folders);
    add_all(&command, "", job->objects);
    add_all(&command, "", link->words);
    add_libraries_and_scripts(&command, job);
    if (link->map)
        PUSH(command, format("-Map=%s", map_path(link->map, job->output)));
    PUSH(command, "-o");
    PUSH(command, executable);
    run_command(command, job->options->verbose);
    return executable;
}

void ld_ask(const struct options *options)
{
    string_list command = {0};
    PUSH(command, BULKCC_LD);
    add_all(&command, "", options->link.words);
    run_command(command, options->verbose);
}
