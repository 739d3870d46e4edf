/* The image of a program: code, data, then its function names. The loader zeroes what the file
 * does not hold. The heap and the stacks take the rest of RAM at run time. */
#include <bulk/spec/map.h>

OUTPUT_ARCH(riscv)
ENTRY(_start)
INPUT(firmware.o)
GROUP(libc.a libgcc.a)

PHDRS
{
    text PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);
    symbols PT_LOAD FLAGS(4);
    tls PT_TLS;
    note PT_NOTE;
}

SECTIONS
{
    . = BULK_RAM_BASE;
    .text : {
        KEEP(*(.text.bulk_start))
        /* The instruction cache may be direct-mapped, so what a program's loops call lies next to them. */
        *(EXCLUDE_FILE(*firmware.o *libc.a:* *libgcc.a:*) .text)
        *(EXCLUDE_FILE(*firmware.o *libc.a:* *libgcc.a:*) .text.*)
        *firmware.o(.text.malloc .text.free .text.allocate* .text.release_block .text.bulk_heap_*)
        *firmware.o(.text.pthread_mutex_*lock .text.bulk_mutex_* .text.bulk_lock_* .text.*_spin_*)
        *firmware.o(.text.pthread_cond_* .text.wait_until .text.notify .text.pthread_barrier_wait)
        *firmware.o(.text.bulk_pace_*)
        *libc.a:*(.text.memcpy .text.memset .text.memcmp .text.strlen .text.strcmp)
        *libgcc.a:*(.text .text.*)
        *(.text .text.*)
        __bulk_text_end = .;
    } :text
    .note.openbulk : { KEEP(*(.note.openbulk)) } :text :note
    .rodata : { *(.rodata .rodata.*) *(.data.rel.ro .data.rel.ro.*) *(.got .got.*) } :text
    .bulk_placed : { *(.bulk_placed) } :text
    /* LLVM's C API emits .ctors and .dtors, which run backwards. ld turns them round, but only in
     * output sections with these two names. Boot runs .preinit_array and .init_array as one list. */
    .init_array : ALIGN(4) {
        __preinit_array_start = .;
        KEEP(*(.preinit_array))
        __preinit_array_end = .;
        __init_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) SORT_BY_INIT_PRIORITY(.ctors.*)))
        KEEP(*(.init_array .ctors))
        __init_array_end = .;
    } :text
    .fini_array : ALIGN(4) {
        __fini_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*) SORT_BY_INIT_PRIORITY(.dtors.*)))
        KEEP(*(.fini_array .dtors))
        __fini_array_end = .;
    } :text

    /* The template that each thread's own copy starts from. */
    .tdata : { *(.tdata .tdata.*) } :text :tls
    .tbss : { *(.tbss .tbss.* .tcommon) } :text :tls
    __bulk_tls_template = ADDR(.tdata);
    __bulk_tls_initialised = SIZEOF(.tdata);
    __bulk_tls_size = ADDR(.tbss) + SIZEOF(.tbss) - ADDR(.tdata);
    __bulk_tls_alignment = MAX(ALIGNOF(.tdata), ALIGNOF(.tbss));

    /* The firmware's variables share no line with the program's, nor (on QEMU) a page with code. */
    . = ALIGN(4096);
    .data : {
        *firmware.o(.data .data.* .bss .bss.*)
        . = ALIGN(BULK_LINE_BYTES);
        *(.data .data.*)
        __global_pointer$ = . + 0x800;
        *(.srodata .srodata.*)
        . = ALIGN(BULK_LINE_BYTES);
        *(.sdata.bulk_written)
        . = ALIGN(BULK_LINE_BYTES);
        *(.sdata .sdata.*)
    } :data
    .bss : { *(.sbss .sbss.* .scommon) *(.bss .bss.* COMMON) } :data

    /* An empty table, which embed-symbols replaces. It is last so that it can grow. */
    .bulk_symbols : ALIGN(BULK_LINE_BYTES) {
        __bulk_symbols = .;
        LONG(8) LONG(0)
    } :symbols

    .bulk.locks 0 (INFO) : { KEEP(*(.bulk.locks)) }
    .bulk.audit 0 (INFO) : { KEEP(*(.bulk.audit)) KEEP(*(.bulk.probes)) }
    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .note.GNU-stack) }
}
