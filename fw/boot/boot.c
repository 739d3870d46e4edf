// From reset to main(): read the devicetree, divide RAM, and start the first thread.
//
//     | image | heap, shared stacks, thread-local storage | private stacks | devicetree |
#include "kernel/symbols.h"
#include "libc/heap.h"
#include "thread/thread.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SMALLEST_FREE_RAM (64 * 1024)

extern const struct bulk_symbols __bulk_symbols;
void __libc_init_array(void);
int main(int argc, char **argv, char **environment);

// Splits a command line in place, at spaces outside quotes, into a list of strings.
static size_t split_command_line(char *line)
{
    char *out = line;
    for (const char *in = line; *(in += strspn(in, " \t"));) {
        char quote = 0;
        for (; *in && (quote || (*in != ' ' && *in != '\t')); in++) {
            if (*in == quote)
                quote = 0;
            else if (!quote && (*in == '"' || *in == '\''))
                quote = *in;
            else
                *out++ = *in;
        }
        in += *in != 0;
        *out++ = 0;
    }
    return out - line;
}

static char **make_argv(int *count)
{
    char *list = bulk_machine.arguments;
    size_t size = bulk_machine.arguments_bytes;
    bool has_name = bulk_machine.is_openbulk && size;
    if (!bulk_machine.is_openbulk && size)
        size = split_command_line(list);

    size_t slots = 2;
    for (size_t i = 0; i < size; i++)
        slots += list[i] == 0;
    char **argv = bulk_heap_allocate(slots * sizeof *argv, BULK_LINE_BYTES);
    if (!argv)
        bulk_fatal(EXIT_FAILURE, "no memory for the program's arguments");

    static char default_name[] = "program";
    *count = 0;
    if (!has_name)
        argv[(*count)++] = default_name;
    for (size_t i = 0; i < size; i += strlen(list + i) + 1)
        argv[(*count)++] = list + i;
    argv[*count] = NULL;
    return argv;
}

static void *run_main(void *unused)
{
    (void)unused;
    int argc;
    char **argv = make_argv(&argc);
    __libc_init_array();
    exit(main(argc, argv, environ));
}

void bulk_boot(void *devicetree)
{
    if (!bulk_devicetree_read(devicetree))
        bulk_fatal(EXIT_FAILURE, "no devicetree with harts, a timebase and memory at %p",
                   devicetree);

    uintptr_t start = (uintptr_t)&__bulk_symbols + __bulk_symbols.bytes;
    uintptr_t end = BULK_RAM_BASE + bulk_machine.ram_bytes;
    if ((uintptr_t)devicetree >= start && (uintptr_t)devicetree < end)
        end = (uintptr_t)devicetree;
    if (end < start || end - start < SMALLEST_FREE_RAM)
        bulk_fatal(EXIT_FAILURE, "the program leaves too little RAM for its heap and stacks");

    end = bulk_stacks_init(start, end & -BULK_LINE_BYTES);
    bulk_heap_init(start, end);
    struct bulk_thread *first = bulk_thread_create_first(run_main);
    if (!first || !bulk_scheduler_init())
        bulk_fatal(EXIT_FAILURE, "no memory for the first thread");
    bulk_scheduler_start(&first->strand);
}
