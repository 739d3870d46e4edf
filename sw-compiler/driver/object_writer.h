// Writes the objects of `bulkcc -c`. objects.h reads them.
#ifndef BULKCC_DRIVER_OBJECT_WRITER_H
#define BULKCC_DRIVER_OBJECT_WRITER_H

#include "ir/ir.h"

// An object that holds the module as bitcode, and that only bulkcc can link.
void write_bitcode_object(LLVMModuleRef module, const char *path);
// A native object of `compiled` that any linker takes. bulkcc will link `bitcode` in its place.
void write_native_object(LLVMModuleRef compiled, LLVMMemoryBufferRef bitcode, const char *path);

#endif
