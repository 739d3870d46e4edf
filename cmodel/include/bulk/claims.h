// The section .bulk.audit, which bulkcc writes and the audit reads: what the compiler claims about
// a program, and the source lines that reports need. All is in 32-bit little-endian words:
//
//     the header | the tables, in their order | each object's address | the probes
//
// A site is an instruction of the program's IR. Its probe is a hint, just before the site's machine
// code, that changes nothing and shows the site's values:
//
//     slti x0, rs1, offset    an access, at rs1 + offset; or a site without values
//     slt  x0, rs1, rs2       rs2 bytes at rs1: a variable that is born, or a copy or a fill
//
// Tables refer to each other by index. Entry 0 of each is all zeros, and stands for "none".
#ifndef BULK_CLAIMS_H
#define BULK_CLAIMS_H

#include <stdint.h>

#define BULK_CLAIMS_SECTION ".bulk.audit"
#define BULK_PROBES_SECTION ".bulk.probes" // the linker script appends it to the other
#define BULK_UNBOUNDED      UINT32_MAX     // as a size: up to the end of the object

enum {
    BULK_CLAIMS_VERSION = 1
};

enum bulk_claims_flag {
    BULK_CLAIMS_AUDIT = 1,     // --audit
    BULK_CLAIMS_RACES = 2,     // -fsanitize=thread
    BULK_CLAIMS_POINTS_TO = 4, // the sites' accesses and targets are claims
    BULK_CLAIMS_NATIVE = 8,    // the program has native code of its own, which has no probes
};

enum bulk_claims_table {
    BULK_TABLE_LOCATIONS,
    BULK_TABLE_OBJECTS,
    BULK_TABLE_SITES,
    BULK_TABLE_USES,
    BULK_TABLE_PLACES,
    BULK_TABLE_INDICES,
    BULK_TABLE_TEXT, // strings that end in a zero byte; an index counts bytes
    BULK_TABLES
};

struct bulk_claims_header {
    uint32_t version, flags;
    uint32_t bytes[BULK_TABLES]; // each a multiple of 4
};

struct bulk_span {
    uint32_t first, count;
};

struct bulk_location {
    uint32_t function, file; // text
    uint32_t line, column;
    uint32_t inlined_at; // a location with a lower index
};

enum bulk_object_kind {
    BULK_OBJECT_UNKNOWN, // object 0: any external object, and all memory outside the objects
    BULK_OBJECT_GLOBAL,
    BULK_OBJECT_THREAD_LOCAL,
    BULK_OBJECT_LOCAL,
    BULK_OBJECT_HEAP, // all that one call allocates
    BULK_OBJECT_FUNCTION,
    BULK_OBJECT_KINDS
};

enum bulk_object_flag {
    BULK_OBJECT_EXTERNAL = 1, // code or pointers that the analysis cannot follow may reach it
    BULK_OBJECT_SPAWNED = 2,  // a function that may start a thread or a task
    BULK_OBJECT_DECLARED = 4, // a variable that the library or native code defines
};

struct bulk_object {
    uint32_t kind, flags;
    uint32_t name; // text
    uint32_t location;
    uint32_t size; // of a global
};

enum bulk_site_kind {
    BULK_SITE_NONE,
    BULK_SITE_ACCESS,
    BULK_SITE_RANGE, // one side of a copy, or a fill
    BULK_SITE_CALL,
    BULK_SITE_ASSEMBLY,
    BULK_SITE_FENCE,
    BULK_SITE_BIRTH,
    BULK_SITE_KINDS
};

enum bulk_site_flag {
    BULK_SITE_READS = 1,
    BULK_SITE_WRITES = 2,
    BULK_SITE_ATOMIC = 4,
    BULK_SITE_ACQUIRES = 8,
    BULK_SITE_RELEASES = 16,
    BULK_SITE_READ_ACQUIRES = 32, // even if it writes nothing, as a compare-and-swap that fails
    BULK_SITE_UNREACHABLE = 64,   // the claim that it never runs
    BULK_SITE_ONLY_TARGETS = 128, // a call through a pointer, which runs no other function
};

struct bulk_site {
    uint32_t kind, flags;
    uint32_t location;
    uint32_t size;   // of an access
    uint32_t callee; // text: the function that a direct call names
    uint32_t object; // that a call allocates, or that is born
    uint32_t proof;  // text: the analyses that found it free of races. None if it stays pinned
    struct bulk_span uses;
    struct bulk_span targets;  // indices of objects: the functions that a call may run
    struct bulk_span disjoint; // indices of sites, rising: it never touches what these do
};

// Memory that a site may touch: `size` bytes from one of the places. An access has one use, and a
// call of the library has one for each argument that it reads or writes through.
struct bulk_use {
    uint32_t size;
    uint32_t writes;
    struct bulk_span places; // by rising object
};

// The offsets `offset + i * stride + k * period`, for 0 <= i * stride <= span and any integer k.
struct bulk_claimed_place {
    uint32_t object;
    uint32_t offset, stride, span, period;
};

struct bulk_probe {
    uint32_t pc, site;
};

#endif
