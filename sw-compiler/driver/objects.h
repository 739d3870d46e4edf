// Reads object files and archives. An object is bitcode, or native RV32 code.
#ifndef BULKCC_DRIVER_OBJECTS_H
#define BULKCC_DRIVER_OBJECTS_H

#include "ir/ir.h"
#include "support/files.h"
#include "support/map.h"

// An ELF object with this section has no code, only placeholders. The section holds a module of
// bitcode after its size in a 32-bit word, or several such if `ld -r` has joined objects.
#define MODULES_SECTION     ".bulk.modules"
#define PLACEHOLDER_SECTION ".bulk.placeholder"
// A native object with this section carries its own bitcode, which bulkcc links instead.
#define BITCODE_SECTION ".bulk.bitcode"

struct symbol {
    const char *name; // interned
    bool defined, weak;
    bool common; // a tentative definition under -fcommon, which counts as weak too
    bool is_code;
};

struct unit {
    const char *name;     // for messages
    LLVMModuleRef module; // NULL if native
    struct bytes native;
    const char *abi; // as for -mabi; NULL for a native object with only data, which suits any
    VECTOR(struct symbol) symbols; // those that other units can see
    struct map definitions;        // from a name to its entry in `symbols`, if that is defined
    bool is_compiled;              // native, and signed by a compiler: not written in assembly
    bool optional;                 // a member of an archive: linked only if needed
};

typedef VECTOR(struct unit *) unit_list;

struct unit *unit_of_module(LLVMModuleRef module, const char *name);
// Appends the object at `path`, or each member if it is an archive.
void units_read(const char *path, unit_list *units);

// Whether the file is something other than RV32 objects, as a library of the host's is.
bool is_for_another_machine(const char *path);
// False for a name that the assembler could not be given.
bool has_placeholder(struct symbol symbol);

#endif
