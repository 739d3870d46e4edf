// Abstract memory: objects, and the places in them that a pointer may hold.
#ifndef BULKCC_ANALYSIS_PLACE_H
#define BULKCC_ANALYSIS_PLACE_H

#include "ir/ir.h"

enum object_kind {
    OBJECT_UNKNOWN, // stands for every external object, and for memory outside the program
    OBJECT_GLOBAL,
    OBJECT_LOCAL, // an alloca
    OBJECT_HEAP,  // all that one call site allocates
    OBJECT_FUNCTION,
    OBJECT_ARGUMENTS, // those that one va_start finds; it comes with the unknown object
};

typedef VECTOR(struct object *) object_list;
typedef VECTOR(struct place *) place_list;

struct object {
    enum object_kind kind;
    unsigned id;       // dense, from 0, which is the unknown object
    LLVMValueRef site; // the global, alloca, call or function; NULL if unknown
    bool external;     // code or pointers that the analysis cannot follow may reach it
    bool shared;       // more than one thread may reach it; set by the escape analysis
    // The program can work out the distance from here to other objects: its address became a
    // number, or it lies in a section that the program named.
    bool is_landmark;
    place_list places;
    VECTOR(struct cell *) cells; // the solver's
};

// The offsets `offset + i * stride + k * period`, for 0 <= i * stride <= span and any integer k.
// `period` comes from pointer arithmetic and `stride` from indexing an array inside a structure,
// so one field of every element of an array is a place. All three are 0 for a single offset.
struct shape {
    uint32_t offset, stride, span, period;
};

#define SHAPE_ANYWHERE ((struct shape){.period = 1})

// Unique for its object and shape.
struct place {
    struct object *object;
    struct shape shape;
    unsigned id;
};

bool shape_is_exact(struct shape shape);
// A pointer of shape `base` after the arithmetic `step`.
struct shape shape_add(struct shape base, struct shape step);
// The arithmetic of a getelementptr.
struct shape shape_of_gep(LLVMValueRef gep);
// Whether `a_size` bytes at `a` and `b_size` bytes at `b`, in one object, can have a byte in
// common.
bool shapes_overlap(struct shape a, uint32_t a_size, struct shape b, uint32_t b_size);
// Whether a pointer with this place may lead into any external object: it is unknown, comes from a
// symbol that the linker defines, or lies at a computed distance from a landmark.
bool place_is_vague(const struct place *place);
// As shapes_overlap(), for places. A vague one overlaps every external object.
bool places_overlap(const struct place *a, uint32_t a_size, const struct place *b, uint32_t b_size);

#endif
