// A lock site takes no instruction. It is a record in the section .bulk.locks: the format's
// version, an address in the code, the name of the register that holds the lock's address there,
// and the site's name. From these bulksim measures contention.
#include "transform/locks.h"

#include "analysis/library.h"
#include "ir/target.h"
#include "support/files.h"
#include "transform/order.h"

#include <ctype.h>
#include <llvm-c/DebugInfo.h>

#define SITE_FORMAT_VERSION 1

// The value of LLVM's attribute memory(inaccessiblemem: readwrite).
#define TOUCHES_NO_VISIBLE_MEMORY 0xc

const char *lock_site_name(LLVMValueRef call)
{
    char *name = format("%s", "");
    for (LLVMMetadataRef at = LLVMInstructionGetDebugLoc(call); at;
         at = LLVMDILocationGetInlinedAt(at)) {
        unsigned length;
        const char *text =
            LLVMDIFileGetFilename(LLVMDIScopeGetFile(LLVMDILocationGetScope(at)), &length);
        // Without its folder, so that a profile outlives a move of the sources.
        char *file = format("%.*s", (int)length, text);
        char *longer = format("%s%s%s:%u", name, *name ? " < " : "", path_base(file),
                              LLVMDILocationGetLine(at));
        free(file);
        free(name);
        name = longer;
    }
    const char *interned = intern(name);
    free(name);
    return interned;
}

// For an assembler's string inside inline assembly, where many characters mean something.
static char *escaped(const char *text)
{
    char *result = NEW_ARRAY(char, 4 * strlen(text) + 1), *end = result;
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (isalnum(*c) || strchr(" .:<_-", *c)) {
            *end++ = *c;
            continue;
        }
        *end++ = '\\';
        for (int shift = 6; shift >= 0; shift -= 3)
            *end++ = '0' + (*c >> shift & 7);
    }
    return result;
}

void build_marker(LLVMBuilderRef builder, const char *text, LLVMValueRef operand)
{
    LLVMValueRef mark = ir_build_asm(builder, text, "r", operand);
    LLVMAddCallSiteAttribute(mark, LLVMAttributeFunctionIndex,
                             LLVMCreateEnumAttribute(LLVMGetGlobalContext(),
                                                     ir_attribute_kind("memory"),
                                                     TOUCHES_NO_VISIBLE_MEMORY));
    ir_add_call_attribute(mark, "willreturn");
}

void lock_site_mark(LLVMValueRef call)
{
    char *site = escaped(lock_site_name(call));
    char *text = format("1: .pushsection .bulk.locks, \"\", @progbits\n"
                        ".balign 4\n.word %d, 1b\n.asciz \"$0\", \"%s\"\n.balign 4\n.popsection",
                        SITE_FORMAT_VERSION, site);
    build_marker(ir_before(call), text, LLVMGetOperand(call, 0));
    free(text);
    free(site);
}

// Such as that of a mutex's type, which never changes.
static bool is_plain_load(LLVMValueRef instruction)
{
    return LLVMIsALoadInst(instruction) &&
           LLVMGetOrdering(instruction) == LLVMAtomicOrderingNotAtomic;
}

void locks_link(struct program *program)
{
    if (!program->has_firmware)
        return;
    FOR_EACH_FUNCTION (function, program->module)
        FOR_EACH_INSTRUCTION (instruction, function)
            if (library_call_is(instruction, ROLE_LOCK))
                lock_site_mark(instruction);

    const char *path = target_firmware_file("locks.bc");
    struct bytes bitcode = file_read(path);
    LLVMModuleRef locks = target_parse_bitcode(bitcode.data, bitcode.size, path);
    target_run_passes(locks, "function(sroa)");
    FOR_EACH_FUNCTION (function, locks) {
        // The firmware has the same functions, for whoever takes their addresses.
        if (!ir_is_local_symbol(function))
            LLVMSetLinkage(function, LLVMAvailableExternallyLinkage);
        if (options_sc_mode(program->options) != SC_OFF)
            FOR_EACH_INSTRUCTION (instruction, function)
                if (can_be_volatile(instruction) && !is_plain_load(instruction))
                    set_volatile(instruction, true);
    }
    target_link(program->module, locks);
}
