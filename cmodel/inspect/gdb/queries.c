// The packets that only ask: for registers, memory, threads and the target's description.
#include "session.h"

#include <bulk/system.h>

#include <stdlib.h>

static const uint32_t csrs[] = {BULK_STD_MSTATUS,  BULK_STD_MIE,    BULK_STD_MTVEC,
                                BULK_STD_MSCRATCH, BULK_STD_MEPC,   BULK_STD_MCAUSE,
                                BULK_STD_MTVAL,    BULK_STD_MHARTID};
static const uint32_t float_csrs[] = {BULK_FP_FFLAGS, BULK_FP_FRM, BULK_FP_FCSR};

static void print_bytes(FILE *to, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        fprintf(to, "%02x", ((const uint8_t *)bytes)[i]);
}

// Escapes what XML or the protocol would take for its own.
static void print_text(FILE *to, char *text)
{
    for (const char *letter = text; *letter; letter++)
        if (strchr("<>&'\"$#*}", *letter))
            fprintf(to, "&#%d;", *letter);
        else
            fputc((uint8_t)*letter < ' ' ? '?' : *letter, to);
    free(text);
}

static void describe_csrs(const uint32_t *numbers, size_t count, FILE *to)
{
    for (size_t i = 0; i < count; i++)
        fprintf(to, "<reg name='%s' bitsize='32'/>", bulk_csr_name(numbers[i]));
}

// gdb looks for thread-local variables only on a target with an operating system.
static void describe_target(const struct bulk_gdb *gdb, FILE *to)
{
    fprintf(to,
            "<target><architecture>riscv:rv32</architecture><osabi>%s</osabi>"
            "<feature name='org.gnu.gdb.riscv.cpu'>",
            gdb->target.has_pthreads ? "GNU/Linux" : "none");
    for (unsigned i = 0; i < 32; i++)
        fprintf(to, "<reg name='x%u' bitsize='32'/>", i);
    fputs("<reg name='pc' bitsize='32'/></feature><feature name='org.gnu.gdb.riscv.csr'>", to);
    describe_csrs(csrs, BULK_COUNT(csrs), to);
    if (gdb->engine->machine.fpu) {
        fputs("</feature><feature name='org.gnu.gdb.riscv.fpu'>", to);
        for (unsigned i = 0; i < 32; i++)
            fprintf(to, "<reg name='f%u' bitsize='64' type='ieee_double'/>", i);
        describe_csrs(float_csrs, BULK_COUNT(float_csrs), to);
    }
    fputs("</feature></target>", to);
}

static void describe_threads(const struct bulk_gdb *gdb, FILE *to)
{
    size_t count;
    struct thread *threads = bulk_target_threads(&gdb->target, gdb->stopped, &count);
    fputs("<threads>", to);
    for (const struct thread *thread = threads; thread < threads + count; thread++) {
        char *name = bulk_thread_name(&gdb->target, thread);
        fprintf(to, "<thread id='%x%s", thread->id, *name ? "' name='" : "");
        print_text(to, name);
        fputs("'>", to);
        print_text(to, bulk_thread_activity(&gdb->target, thread));
        fputs("</thread>", to);
    }
    fputs("</threads>", to);
    free(threads);
}

// gdb reads a document in pieces: the packet ends in `:OFFSET,LENGTH`.
static void send_piece(const struct bulk_gdb *gdb, const char *packet, FILE *reply,
                       void (*describe)(const struct bulk_gdb *gdb, FILE *to))
{
    uint32_t range[2];
    if (bulk_remote_numbers(strrchr(packet, ':'), range, 2) != 2) {
        fputs("E01", reply);
        return;
    }
    char *text;
    size_t size;
    FILE *document = open_memstream(&text, &size);
    describe(gdb, document);
    fclose(document);
    size_t first = range[0] < size ? range[0] : size;
    size_t end = range[1] / 2 < size - first ? first + range[1] / 2 : size;
    fputc(end < size ? 'm' : 'l', reply);
    for (size_t i = first; i < end; i++) {
        if (text[i] == '#') // which ends a packet
            fprintf(reply, "}%c", '#' ^ ' ');
        else
            fputc(text[i], reply);
    }
    free(text);
}

// `hart` is NULL if they are unavailable.
static void print_csrs(const struct bulk_hart *hart, const uint32_t *numbers, size_t count,
                       FILE *reply)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t value;
        if (hart && bulk_hart_read_csr(hart, numbers[i], &value))
            print_bytes(reply, &value, sizeof value);
        else
            fputs("xxxxxxxx", reply);
    }
}

static void read_registers(const struct bulk_gdb *gdb, FILE *reply)
{
    struct thread thread = bulk_target_thread(&gdb->target, gdb->selected);
    if (!thread.id) {
        fputs("E01", reply);
        return;
    }
    struct bulk_hart hart = bulk_thread_registers(&gdb->target, &thread);
    print_bytes(reply, hart.x, sizeof hart.x);
    print_bytes(reply, &hart.pc, sizeof hart.pc);
    print_csrs(thread.hart == NO_HART ? NULL : &hart, csrs, BULK_COUNT(csrs), reply);
    if (gdb->engine->machine.fpu) {
        print_bytes(reply, hart.f, sizeof hart.f);
        print_csrs(&hart, float_csrs, BULK_COUNT(float_csrs), reply);
    }
}

static void read_memory(const struct bulk_gdb *gdb, const char *packet, FILE *reply)
{
    uint32_t range[2];
    uint8_t bytes[MAX_PACKET / 2];
    if (bulk_remote_numbers(packet, range, 2) == 2 && range[1] <= sizeof bytes &&
        bulk_memory_read(gdb->target.memory, range[0], bytes, range[1]))
        print_bytes(reply, bytes, range[1]);
    else
        fputs("E01", reply);
}

static void locate_thread_local(const struct bulk_gdb *gdb, const char *packet, FILE *reply)
{
    uint32_t words[2] = {0}; // the thread and the offset
    bulk_remote_numbers(strchr(packet, ':'), words, 2);
    struct thread thread = bulk_target_thread(&gdb->target, words[0]);
    // LLVM's DWARF for RISC-V gives the variable's address in the template, and gcc's its offset.
    const struct bulk_symbol *template =
        bulk_program_find(gdb->target.program, "__bulk_tls_template");
    if (template && words[1] >= template->address)
        words[1] -= template->address;
    if (thread.record)
        fprintf(reply, "%x", thread.tp + words[1]);
    else
        fputs("E01", reply);
}

static bool is_alive(const struct bulk_gdb *gdb, const char *packet)
{
    uint32_t id;
    return bulk_remote_numbers(packet, &id, 1) && bulk_target_thread(&gdb->target, id).id;
}

void bulk_gdb_answer(const struct bulk_gdb *gdb, const char *packet, FILE *reply)
{
    if (*packet == 'g')
        read_registers(gdb, reply);
    else if (*packet == 'm')
        read_memory(gdb, packet, reply);
    else if (*packet == 'G' || *packet == 'M' || *packet == 'P')
        fputs("E01", reply); // a write would change the run
    else if (*packet == 'T')
        fputs(is_alive(gdb, packet) ? "OK" : "E01", reply);
    else if (starts(packet, "qSupported"))
        fprintf(reply, "PacketSize=%x;qXfer:features:read+;qXfer:threads:read+;vContSupported+%s",
                MAX_PACKET, gdb->history ? ";ReverseContinue+;ReverseStep+" : "");
    else if (starts(packet, "qXfer:features:read:target.xml:"))
        send_piece(gdb, packet, reply, describe_target);
    else if (starts(packet, "qXfer:threads:read:"))
        send_piece(gdb, packet, reply, describe_threads);
    else if (starts(packet, "qGetTLSAddr:"))
        locate_thread_local(gdb, packet, reply);
    else if (starts(packet, "vCont?"))
        fputs("vCont;c;C;s;S", reply);
}
