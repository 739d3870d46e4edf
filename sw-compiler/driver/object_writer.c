// ar, ranlib, nm and strip understand bare bitcode only through a plug-in of the same LLVM, which
// a host may lack. So an object is an ELF file, with the bitcode in one section and a placeholder
// for each of its symbols. The placeholders refer to a symbol that nothing defines, which makes
// any other linker fail, and tells its user why.
#include "driver/object_writer.h"

#include "driver/objects.h"
#include "ir/target.h"

#include <llvm-c/BitWriter.h>
#include <stdio.h>

#define NEVER_DEFINED "this_object_must_be_linked_by_bulkcc"

// Linkers leave the section out of a program.
static void embed(LLVMModuleRef module, const char *section, LLVMValueRef contents)
{
    LLVMValueRef global = LLVMAddGlobal(module, LLVMTypeOf(contents), "bitcode");
    LLVMSetInitializer(global, contents);
    LLVMSetGlobalConstant(global, true);
    LLVMSetLinkage(global, LLVMPrivateLinkage);
    LLVMSetAlignment(global, 1);
    LLVMSetSection(global, section);
    LLVMGlobalSetMetadata(global, ir_metadata_kind("exclude"),
                          LLVMMDNodeInContext2(LLVMGetGlobalContext(), NULL, 0));
}

static LLVMValueRef constant_of(LLVMMemoryBufferRef bitcode)
{
    return LLVMConstString(LLVMGetBufferStart(bitcode), LLVMGetBufferSize(bitcode), true);
}

static void print_placeholder(FILE *to, struct symbol symbol)
{
    if (!has_placeholder(symbol))
        return;
    if (symbol.common) {
        fprintf(to, ".comm \"%s\", 4\n", symbol.name);
        return;
    }
    fprintf(to, "%s \"%s\"\n", symbol.weak ? ".weak" : ".globl", symbol.name);
    if (symbol.defined)
        fprintf(to, ".section %s\n.type \"%s\", @%s\n\"%s\": .word " NEVER_DEFINED "\n",
                symbol.is_code ? PLACEHOLDER_SECTION ".text, \"ax\""
                               : PLACEHOLDER_SECTION ".data, \"aw\"",
                symbol.name, symbol.is_code ? "function" : "object", symbol.name);
}

void write_bitcode_object(LLVMModuleRef module, const char *path)
{
    char *assembly;
    size_t length;
    FILE *text = open_memstream(&assembly, &length);
    if (!text)
        fatal("out of memory");
    const struct unit *unit = unit_of_module(module, path);
    FOR_EACH (symbol, unit->symbols)
        print_placeholder(text, symbol);
    // A file may have no symbols, and yet constructors.
    fputs(".section " PLACEHOLDER_SECTION ".data, \"aw\"\n.word " NEVER_DEFINED "\n", text);
    if (fclose(text))
        fatal("out of memory");

    LLVMMemoryBufferRef bitcode = LLVMWriteBitcodeToMemoryBuffer(module);
    LLVMValueRef sized[] = {ir_int32(LLVMGetBufferSize(bitcode)), constant_of(bitcode)};
    LLVMModuleRef wrapper = target_new_module("bitcode");
    LLVMSetModuleInlineAsm2(wrapper, assembly, length);
    embed(wrapper, MODULES_SECTION, LLVMConstStruct(sized, COUNT(sized), true));
    target_emit(wrapper, false, path);
    free(assembly);
}

void write_native_object(LLVMModuleRef compiled, LLVMMemoryBufferRef bitcode, const char *path)
{
    embed(compiled, BITCODE_SECTION, constant_of(bitcode));
    target_emit(compiled, false, path);
}
