// Reads object files and archives. An object is bitcode, or native RV32 code.
#ifndef BULKCC_DRIVER_OBJECTS_H
#define BULKCC_DRIVER_OBJECTS_H

#include "ir/ir.h"
#include "support/files.h"

// A native object with this section carries its own bitcode, which bulkcc links instead.
#define BITCODE_SECTION ".bulk.bitcode"

struct symbol {
    const char *name; // interned
    bool defined, weak;
};

struct unit {
    const char *name;     // for messages
    LLVMModuleRef module; // NULL if native
    struct bytes native;
    VECTOR(struct symbol) symbols; // those that other units can see
    bool optional;                 // a member of an archive: linked only if needed
};

typedef VECTOR(struct unit *) unit_list;

struct unit *unit_of_module(LLVMModuleRef module, const char *name);
// Appends the object at `path`, or each member if it is an archive.
void units_read(const char *path, unit_list *units);

#endif
