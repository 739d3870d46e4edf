// The types of cells, and the means by which a program reads and writes one.
//
// The bytes of a copy or of a 64-bit access have no order among themselves. So the values of a
// plain cell differ in one word only, and in one byte if it may be copied: each access then takes
// effect at one moment, as enumerate.c supposes. A bit-field's neighbours are never changed.
#include "spelling.h"

#define BYTES  (ONE_BYTE | RAW_BYTE)
#define NUMBER .reads = {"$x"}, .writes = {"$x = $v"}
#define MEMBER .reads = {"$x.value"}, .writes = {"$x.value = $v"}

// harness.h defines the structures and unions.
static const struct type types[] = {
    {{"type: int"}, "int", BYTES | INTEGER | WORD, NUMBER},
    {{"type: char"}, "char", BYTES | INTEGER, NUMBER},
    {{"type: short"}, "short", BYTES | INTEGER, NUMBER},
    {{"type: long long"}, "int64_t", BYTES, NUMBER},
    {{"type: high word"},
     "uint64_t",
     BYTES,
     .byte = 4,
     .reads = {"($x >> 32)"},
     .writes = {"$x = (uint64_t)($v) << 32"}},
    {{"type: float"}, "float", NUMBER},
    {{"type: double"}, "double", NUMBER},
    {{"type: pointer"},
     "mark",
     ONE_BYTE,
     .reads = {"($x - marks)"},
     .writes = {"$x = &marks[(uint8_t)($v)]"}},
    {{"type: bit-field"}, "struct byte_field", BYTES, .byte = 1, MEMBER},
    {{"type: bit-field across bytes"}, "struct odd_field", MEMBER},
    {{"type: union"},
     "union views",
     BYTES,
     .byte = 2,
     .reads = {"($x.word >> 16)", "$x.halves[1]", "$x.bytes[2]"},
     .writes = {"$x.word = ($v) << 16", "$x.halves[1] = $v", "$x.bytes[2] = $v"}},
    // The number is in both words, so that a torn access shows.
    {{"type: wide atomic", NOT_IN_HANDLER},
     "uint64_t",
     .is_always_atomic = true,
     .reads = {"from_both_words($x)"},
     .writes = {"$x = ($v) * BOTH_WORDS"}},
};

// A load fills the variable `$t` from the address `$p`, and a store does the reverse. `$b` is the
// address of the cell's byte that holds the number, `$c` that byte of `$t`, and `$o` a memory
// order. The first entry stands for an access in place, without the variable.
#define ATOMIC_LOAD  "$t = __atomic_load_n($p, $o);"
#define ATOMIC_STORE "__atomic_store_n($p, $t, $o);"
#define COPIER       "static struct { void *(*copy)(void *, const void *, size_t); } hooks$N = "

static const struct form loads[] = {
    {{"load: in place"}},
    {{"load: whole", ONE_BYTE}, "$t = *$p;"},
    {{"load: volatile", INTEGER}, "$t = *(volatile $T *)$p;"},
    {{"load: atomic", INTEGER}, ATOMIC_LOAD},
    {{"load: helper", ONE_BYTE}, "$t = get$N($p);", "NOINLINE $T get$N($T *p) { return *p; }"},
    {{"load: pure helper", ONE_BYTE},
     "$t = get$N($p);",
     "__attribute__((pure)) NOINLINE $T get$N(const $T *p) { return *p; }"},
    {{"load: memcpy", ONE_BYTE}, "memcpy(&$t, $p, sizeof $t);"},
    {{"load: memmove of unknown length", ONE_BYTE}, "memmove(&$t, $p, sizeof $t + z);"},
    {{"load: memcpy through a pointer", ONE_BYTE},
     "hooks$N.copy(&$t, $p, sizeof $t);",
     COPIER "{memcpy};"},
    {{"load: bcopy", ONE_BYTE}, "bcopy($p, &$t, sizeof $t);"},
    {{"load: byte", RAW_BYTE}, "$c = *$b;"},
    {{"load: inline assembly", WORD},
     "__asm__ volatile(\"lw %0, %1\" : \"=r\"($t) : \"m\"(*$p) : \"memory\");"},
    {{"load: strnlen", RAW_BYTE | ON_FLAG}, "$c = strnlen($b, 1);"},
    {{"load: memcmp", RAW_BYTE | ON_FLAG}, "$c = memcmp($b, \"\", 1) != 0;"},
    {{"load: memchr", RAW_BYTE | ON_FLAG}, "$c = !memchr($b, 0, 1);"},
    {{"load: strncpy", RAW_BYTE | ON_FLAG}, "strncpy(&$c, $b, 1);"},
    {{"load: snprintf", RAW_BYTE | ON_FLAG | NOT_IN_HANDLER},
     "$c = snprintf(NULL, 0, \"%.1s\", $b);"},
};

static const struct form stores[] = {
    {{"store: in place"}},
    {{"store: whole", ONE_BYTE}, "*$p = $t;"},
    {{"store: volatile", INTEGER}, "*(volatile $T *)$p = $t;"},
    {{"store: atomic", INTEGER}, ATOMIC_STORE},
    {{"store: helper", ONE_BYTE}, "set$N($p, $t);", "NOINLINE void set$N($T *p, $T v) { *p = v; }"},
    {{"store: memcpy", ONE_BYTE}, "memcpy($p, &$t, sizeof $t);"},
    {{"store: memcpy of unknown length", ONE_BYTE}, "memcpy($p, &$t, sizeof $t + z);"},
    {{"store: memmove through a pointer", ONE_BYTE},
     "hooks$N.copy($p, &$t, sizeof $t);",
     COPIER "{memmove};"},
    {{"store: byte", RAW_BYTE}, "*$b = $c;"},
    {{"store: memset", RAW_BYTE}, "memset($b, $c, 1);"},
    {{"store: inline assembly", WORD},
     "__asm__ volatile(\"sw %1, %0\" : \"=m\"(*$p) : \"r\"($t) : \"memory\");"},
    {{"store: strncpy", RAW_BYTE | ON_FLAG}, "strncpy($b, \"\\1\", 1 + z);"},
    {{"store: memccpy", RAW_BYTE | ON_FLAG}, "memccpy($b, &$c, 0, 1);"},
    {{"store: frexp", WORD | ON_FLAG | NOT_IN_HANDLER}, "frexp(1.0 + z, $p);"},
    {{"store: sscanf", RAW_BYTE | ON_FLAG | NOT_IN_HANDLER}, "sscanf(\"1\", \"%hhd\", $b);"},
    {{"store: stream", RAW_BYTE | ON_FLAG | NOT_IN_HANDLER},
     "FILE *stream$N = fmemopen($b, 1, \"r+\");\nfputc($c, stream$N);\nfclose(stream$N);"},
};

static const struct form atomic_load = {.code = ATOMIC_LOAD}, atomic_store = {.code = ATOMIC_STORE};

const struct type *pick_type(struct writer *w, unsigned given)
{
    return PICK(w, types, given);
}

const char *plain_read(struct writer *w, const struct type *type, const char *cell)
{
    return format(w, "(int)%s", expand(w, type->reads[0], ARGUMENTS(['x'] = cell)));
}

const char *plain_write(struct writer *w, const struct type *type, const char *cell,
                        const char *value)
{
    return expand(w, type->writes[0], ARGUMENTS(['x'] = cell, ['v'] = value));
}

static int pick_view(struct writer *w, const struct type *type)
{
    return type->reads[1] ? below(w, MAX_VIEWS) : 0;
}

// Declares a variable of the type, which holds `value` unless that is NULL.
static const char *put_variable(struct writer *w, struct site site, const struct type *type,
                                const char *value)
{
    const char *name = format(w, "t%d", new_number(w));
    put(w, site.code, "%s %s = {0};\n", type->name, name);
    if (value)
        put(w, site.code, "%s;\n", plain_write(w, type, name, value));
    return name;
}

static void put_form(struct writer *w, struct site site, const struct form *form,
                     const struct type *type, const char *cell, const char *variable,
                     const char *order)
{
    struct arguments *arguments =
        ARGUMENTS(['T'] = type->name, ['t'] = variable, ['p'] = format(w, "(&%s)", cell),
                  ['b'] = format(w, "((char *)&%s + %d)", cell, type->byte),
                  ['c'] = format(w, "((char *)&%s)[%d]", variable, type->byte),
                  ['o'] = format(w, "__ATOMIC_%s", order));
    put(w, site.code, "%s\n", use_form(w, form, arguments));
}

// A fault shows most often where one side of a race is plain, and so free to be optimised.
static bool is_in_place(struct writer *w, struct site site)
{
    return site.is_plain || one_in(w, 4);
}

const char *put_load(struct writer *w, struct site site, const struct type *type, const char *cell)
{
    const struct form *form = type->is_always_atomic ? &atomic_load
                              : is_in_place(w, site) ? loads
                                                     : PICK(w, loads, site.given | type->traits);
    if (form == loads) {
        const char *view = type->reads[pick_view(w, type)];
        return format(w, "(int)%s", expand(w, view, ARGUMENTS(['x'] = cell)));
    }
    const char *variable = put_variable(w, site, type, NULL);
    put_form(w, site, form, type, cell, variable, ONE_OF(w, "RELAXED", "ACQUIRE", "SEQ_CST"));
    return plain_read(w, type, variable);
}

void put_store(struct writer *w, struct site site, const struct type *type, const char *cell,
               const char *value)
{
    const struct form *form = type->is_always_atomic ? &atomic_store
                              : is_in_place(w, site) ? stores
                                                     : PICK(w, stores, site.given | type->traits);
    if (form == stores) {
        const char *view = type->writes[pick_view(w, type)];
        put(w, site.code, "%s;\n", expand(w, view, ARGUMENTS(['x'] = cell, ['v'] = value)));
        return;
    }
    const char *variable = put_variable(w, site, type, value);
    put_form(w, site, form, type, cell, variable, ONE_OF(w, "RELAXED", "RELEASE", "SEQ_CST"));
}

const char *put_update(struct writer *w, struct site site, const struct type *type,
                       const char *cell, enum action action, int value)
{
    static const struct form updates[] = {
        [FETCH_ADD] = {.code = "$t = __atomic_fetch_add($p, $t, $o);"},
        [EXCHANGE] = {.code = "$t = __atomic_exchange_n($p, $t, $o);"},
        [COMPARE_SWAP] = {.code = "$T old$N = 0;\n__atomic_compare_exchange_n($p, &old$N, $t, 0, "
                                  "$o, __ATOMIC_RELAXED);\n$t = old$N;"},
    };
    const char *variable =
        put_variable(w, site, type, format(w, "%d", action == FETCH_ADD ? 1 : value));
    const char *order = ONE_OF(w, "RELAXED", "ACQUIRE", "RELEASE", "ACQ_REL", "SEQ_CST");
    put_form(w, site, &updates[action], type, cell, variable, order);
    return plain_read(w, type, variable);
}
