// Writes the devicetree that firmware sees. Its nodes are named as on QEMU's `virt` board.
#include <bulk/causes.h>
#include <bulk/program.h>
#include <bulk/spec/map.h>
#include <bulk/system.h>

#include <libfdt.h>
#include <stdlib.h>

// Enough for the most harts and the longest arguments, so no step of the writing can fail.
enum {
    BLOB_BYTES = 64 << 10
};

static void begin_device(void *blob, const char *kind, uint32_t base, uint32_t size)
{
    char name[32];
    snprintf(name, sizeof name, "%s@%x", kind, base);
    fdt32_t reg[] = {0, cpu_to_fdt32(base), 0, cpu_to_fdt32(size)};
    fdt_begin_node(blob, name);
    fdt_property(blob, "reg", reg, sizeof reg);
}

static void add_cell_counts(void *blob, uint32_t address, uint32_t size)
{
    fdt_property_u32(blob, "#address-cells", address);
    fdt_property_u32(blob, "#size-cells", size);
}

static uint32_t controller_phandle(uint32_t hart)
{
    return hart + 1;
}

static void add_cpus(void *blob, const struct bulk_machine *machine)
{
    fdt_begin_node(blob, "cpus");
    add_cell_counts(blob, 1, 0);
    fdt_property_u32(blob, "timebase-frequency", machine->clock_frequency);
    for (uint32_t hart = 0; hart < machine->harts; hart++) {
        char name[16];
        snprintf(name, sizeof name, "cpu@%x", hart);
        fdt_begin_node(blob, name);
        fdt_property_string(blob, "device_type", "cpu");
        fdt_property_u32(blob, "reg", hart);
        fdt_property_string(blob, "status", "okay");
        fdt_property_string(blob, "compatible", "riscv");
        fdt_property_string(blob, "riscv,isa",
                            machine->fpu ? "rv32imafd_zicsr_zifencei_zihintpause"
                                         : "rv32ima_zicsr_zifencei_zihintpause");
        fdt_begin_node(blob, "interrupt-controller");
        fdt_property_u32(blob, "#address-cells", 0);
        fdt_property_u32(blob, "#interrupt-cells", 1);
        fdt_property(blob, "interrupt-controller", "", 0);
        fdt_property_string(blob, "compatible", "riscv,cpu-intc");
        fdt_property_u32(blob, "phandle", controller_phandle(hart));
        fdt_end_node(blob);
        fdt_end_node(blob);
    }
    fdt_end_node(blob);
}

enum {
    FINISHER_PHANDLE = BULK_MAX_HARTS + 1
};

// The kernel writes `value` to the finisher.
static void add_ending(void *blob, const char *name, const char *driver, uint32_t value)
{
    fdt_begin_node(blob, name);
    fdt_property_string(blob, "compatible", driver);
    fdt_property_u32(blob, "regmap", FINISHER_PHANDLE);
    fdt_property_u32(blob, "offset", 0);
    fdt_property_u32(blob, "value", value);
    fdt_end_node(blob);
}

static void add_devices(void *blob, const struct bulk_machine *machine, bool for_kernel)
{
    static const char finisher[] = "sifive,test1\0sifive,test0\0syscon";
    static const char clint[] = "sifive,clint0\0riscv,clint0";
    fdt_begin_node(blob, "soc");
    add_cell_counts(blob, 2, 2);
    fdt_property_string(blob, "compatible", "simple-bus");
    fdt_property(blob, "ranges", "", 0);

    begin_device(blob, "serial", BULK_UART_BASE, BULK_UART_SIZE);
    fdt_property_string(blob, "compatible", "ns16550a");
    fdt_property_u32(blob, "clock-frequency", machine->clock_frequency);
    fdt_end_node(blob);

    begin_device(blob, "test", BULK_FINISHER_BASE, BULK_FINISHER_SIZE);
    fdt_property(blob, "compatible", finisher, sizeof finisher);
    if (for_kernel)
        fdt_property_u32(blob, "phandle", FINISHER_PHANDLE);
    fdt_end_node(blob);

    fdt32_t lines[BULK_MAX_HARTS][4];
    for (uint32_t hart = 0; hart < machine->harts; hart++) {
        lines[hart][0] = lines[hart][2] = cpu_to_fdt32(controller_phandle(hart));
        lines[hart][1] = cpu_to_fdt32(BULK_IRQ_SOFTWARE);
        lines[hart][3] = cpu_to_fdt32(BULK_IRQ_TIMER);
    }
    begin_device(blob, "clint", BULK_CLINT_BASE, BULK_CLINT_SIZE);
    fdt_property(blob, "compatible", clint, sizeof clint);
    fdt_property(blob, "interrupts-extended", lines, machine->harts * sizeof lines[0]);
    fdt_end_node(blob);
    fdt_end_node(blob);
}

static size_t argument_bytes(const struct bulk_boot *boot)
{
    size_t bytes = 0;
    for (int i = 0; i < boot->argc; i++)
        bytes += strlen(boot->argv[i]) + 1;
    return bytes;
}

static size_t command_line_bytes(const struct bulk_boot *boot)
{
    return boot->argc > 1 ? argument_bytes(boot) - strlen(boot->argv[0]) - 2 : 0;
}

static void add_kernel_options(void *blob, const struct bulk_boot *boot,
                               const struct bulk_program *kernel)
{
    char line[BULK_MAX_COMMAND_LINE_BYTES + 1] = "", *end = line;
    for (int i = 1; i < boot->argc; i++)
        end = stpcpy(stpcpy(end, i > 1 ? " " : ""), boot->argv[i]);
    fdt_property_string(blob, "bootargs", line);
    if (kernel->initrd) {
        const struct bulk_segment *initrd = &kernel->segments[kernel->segment_count - 1];
        fdt_property_u32(blob, "linux,initrd-start", initrd->address);
        fdt_property_u32(blob, "linux,initrd-end", initrd->address + initrd->size);
    }
}

static void add_chosen(void *blob, const struct bulk_boot *boot, const struct bulk_program *kernel)
{
    char console[32];
    snprintf(console, sizeof console, "/soc/serial@%x", BULK_UART_BASE);
    fdt_begin_node(blob, "chosen");
    fdt_property_string(blob, "stdout-path", console);
    void *list;
    if (fdt_property_placeholder(blob, "openbulk,argv", argument_bytes(boot), &list) == 0)
        for (int i = 0; i < boot->argc; i++)
            list = stpcpy(list, boot->argv[i]) + 1;
    if (kernel)
        add_kernel_options(blob, boot, kernel);
    if (boot->semihosting)
        fdt_property(blob, "openbulk,semihosting", "", 0);
    fdt_end_node(blob);
}

static void add_keys(void *blob, const struct bulk_machine *machine)
{
    fdt_begin_node(blob, "openbulk");
    fdt_property_u32(blob, "version", 1);
    for (const struct bulk_machine_key *key = bulk_machine_keys; key->name; key++) {
        uint32_t value = bulk_machine_get(machine, key);
        if (key->words)
            fdt_property_string(blob, key->name, key->words[value]);
        else
            fdt_property_u32(blob, key->name, value);
    }
    fdt_end_node(blob);
}

void *bulk_program_devicetree(const struct bulk_program *program,
                              const struct bulk_machine *machine, const struct bulk_boot *boot,
                              size_t *size, struct bulk_error *error)
{
    const struct bulk_program *kernel = program && program->is_kernel ? program : NULL;
    if (argument_bytes(boot) > BULK_MAX_ARGUMENT_BYTES) {
        bulk_fail(error, "the program's arguments take %zu bytes; the limit is %d",
                  argument_bytes(boot), BULK_MAX_ARGUMENT_BYTES);
        return NULL;
    }
    if (kernel && command_line_bytes(boot) > BULK_MAX_COMMAND_LINE_BYTES) {
        bulk_fail(error, "the kernel's command line takes %zu bytes; the limit is %d",
                  command_line_bytes(boot), BULK_MAX_COMMAND_LINE_BYTES);
        return NULL;
    }
    void *blob = bulk_allocate(BLOB_BYTES, 1);
    fdt_create(blob, BLOB_BYTES);
    fdt_finish_reservemap(blob);
    fdt_begin_node(blob, "");
    add_cell_counts(blob, 2, 2);
    fdt_property_string(blob, "compatible", "openbulk,soc");
    fdt_property_string(blob, "model", "OpenBulk");
    add_chosen(blob, boot, kernel);
    begin_device(blob, "memory", BULK_RAM_BASE, machine->memory_size);
    fdt_property_string(blob, "device_type", "memory");
    fdt_end_node(blob);
    add_cpus(blob, machine);
    add_devices(blob, machine, kernel);
    if (kernel) {
        // Nothing can restart the machine, so a reboot ends the run as a failure.
        add_ending(blob, "poweroff", "syscon-poweroff", BULK_FINISHER_PASS);
        add_ending(blob, "reboot", "syscon-reboot", 1 << 16 | BULK_FINISHER_FAIL);
    }
    add_keys(blob, machine);
    fdt_end_node(blob);
    int fault = fdt_finish(blob);
    if (fault) {
        bulk_fail(error, "cannot write the devicetree: %s", fdt_strerror(fault));
        free(blob);
        return NULL;
    }
    *size = fdt_totalsize(blob);
    return blob;
}

void *bulk_machine_devicetree(const struct bulk_machine *machine, const struct bulk_boot *boot,
                              size_t *size, struct bulk_error *error)
{
    return bulk_program_devicetree(NULL, machine, boot, size, error);
}

uint32_t bulk_machine_devicetree_address(const struct bulk_machine *machine)
{
    return BULK_RAM_BASE + machine->memory_size - BLOB_BYTES;
}
