// From reset to main(): read the devicetree, divide RAM, and start the first thread.
//
//     | image | heap, shared stacks, thread-local storage | private stacks | devicetree |
#include "boot/boot.h"
#include "kernel/heap.h"
#include "kernel/symbols.h"
#include "libc/libc.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SMALLEST_FREE_RAM (64 * 1024)

extern const struct bulk_symbols __bulk_symbols;
static volatile const struct bulk_placed placed __attribute__((section(BULK_PLACED_SECTION)));

// As with glibc, a constructor may take the arguments of main.
typedef void constructor(int argc, char **argv, char **environment);
extern constructor *const __preinit_array_start[], *const __init_array_end[];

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

// Points at each string of a list, after `first` if that is given, and ends with NULL.
static char **make_vector(char *first, char *list, size_t size, int *count)
{
    size_t slots = 2;
    for (size_t i = 0; i < size; i++)
        slots += list[i] == 0;
    char **vector = bulk_heap_allocate(slots * sizeof *vector, BULK_LINE_BYTES);
    if (!vector)
        bulk_fatal(EXIT_FAILURE, "no memory for the program's arguments");

    *count = 0;
    if (first)
        vector[(*count)++] = first;
    for (size_t i = 0; i < size; i += strlen(list + i) + 1)
        vector[(*count)++] = list + i;
    vector[*count] = NULL;
    return vector;
}

static char **make_argv(int *count)
{
    static char default_name[] = "program";
    char *list = bulk_machine.arguments;
    size_t size = bulk_machine.arguments_bytes;
    bool has_name = bulk_machine.is_openbulk && size;
    if (!bulk_machine.is_openbulk && size)
        size = split_command_line(list);
    return make_vector(has_name ? NULL : default_name, list, size, count);
}

static void *run_main(void *unused)
{
    (void)unused;
    int argc, variables;
    char **argv = make_argv(&argc);
    if (bulk_machine.environment_bytes)
        environ =
            make_vector(NULL, bulk_machine.environment, bulk_machine.environment_bytes, &variables);
    char *slash = strrchr(argv[0], '/');
    program_invocation_name = argv[0];
    program_invocation_short_name = slash ? slash + 1 : argv[0];

    // The linker has sorted them: .preinit_array, then by priority, then in the order of the files.
    for (constructor *const *next = __preinit_array_start; next < __init_array_end; next++)
        (*next)(argc, argv, environ);
    exit(main(argc, argv, environ));
}

static void connect_layers(void)
{
    bulk_hooks = (struct bulk_hooks){
        .needs_attention = bulk_thread_needs_attention,
        .attend = bulk_thread_attend,
        .report_trap = bulk_report_trap,
        .report_deadlock = bulk_report_deadlock,
        .salvage_output = bulk_stdout_salvage,
    };
    bulk_thread_hooks = (struct bulk_thread_hooks){.thread_ends = bulk_malloc_leave, .exit = exit};
}

void bulk_boot(void *devicetree)
{
    connect_layers();
    if (!bulk_devicetree_read(devicetree))
        bulk_fatal(EXIT_FAILURE, "no devicetree with harts, a timebase and memory at %p",
                   devicetree);
    if (HAS_FPU && !(csr_read(mstatus) & MSTATUS_FS_ON))
        bulk_fatal(EXIT_FAILURE, "this machine has no FPU: build without -mabi=ilp32d");

    uintptr_t start = (uintptr_t)&__bulk_symbols + __bulk_symbols.bytes;
    uintptr_t end = BULK_RAM_BASE + bulk_machine.ram_bytes;
    if ((uintptr_t)devicetree >= start && (uintptr_t)devicetree < end)
        end = (uintptr_t)devicetree;
    // The heap is one range, so it takes the larger side of the sections that the user has placed.
    if (placed.end > start && placed.start < end) {
        if (placed.end >= end || placed.start - start > end - placed.end)
            end = placed.start;
        else
            start = placed.end;
    }
    if (end < start || end - start < SMALLEST_FREE_RAM)
        bulk_fatal(EXIT_FAILURE, "the program leaves too little RAM for its heap and stacks");

    end = bulk_stacks_init(start, end & -BULK_LINE_BYTES);
    bulk_heap_init(start, end);
    struct bulk_thread *first = bulk_thread_create_first(run_main);
    if (!first || !bulk_scheduler_init())
        bulk_fatal(EXIT_FAILURE, "no memory for the first thread");
    bulk_scheduler_start(&first->strand);
}
