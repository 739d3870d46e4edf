// Puts cells and locks into objects, and spells their addresses.
//
// An object is a group of members inside up to three layers of structures, unions and arrays. It
// has a home, and perhaps a pointer through which the threads find it. Each use spells every step
// from the outside in afresh, so two accesses to one cell seldom look alike.
#include "spelling.h"

#include <string.h>

enum {
    MAX_LAYERS = 3,
    TRAILING_ELEMENTS = 6, // that are allocated for an array that ends a structure
};

// From an aggregate of type `outer` to its part of type `inner`.
struct step {
    enum {
        STEP_MEMBER,
        STEP_ELEMENT,
        STEP_TRAILING_ELEMENT
    } kind;
    const char *outer, *inner;
    int index, length;
};

struct object {
    const char *type, *group_type;
    struct step layers[MAX_LAYERS]; // from the inside out
    int layer_count;
    const char *name;    // NULL if other functions cannot name it
    const char *pointer; // NULL if there is none; `$e` stands for `env`
};

// Each makes an object of type `$T`, or of `$s` bytes, and points the variable `$q` at it.
static const struct form heap_homes[] = {
    {{"home: malloc"}, "$T *$q = malloc($s);"},
    {{"home: calloc"}, "$T *$q = calloc(1, $s);"},
    {{"home: realloc"}, "$T *$q = realloc(malloc(4), $s);"},
    {{"home: aligned_alloc"}, "$T *$q = aligned_alloc(32, ($s + 31) / 32 * 32);"},
    {{"home: posix_memalign"},
     "void *block$N;\nposix_memalign(&block$N, 32, $s);\n$T *$q = block$N;"},
    {{"home: one call of malloc for several objects"}, "$T *$q = allocate($s);"},
};

static const struct form other_homes[] = {
    {{"home: local"}, "APART $T local$N;\n$T *$q = &local$N;"},
    {{"home: variable-length array"}, "$T local$N[z + 2], *$q = &local$N[1];"},
    {{"home: alloca"}, "$T *$q = __builtin_alloca($s + z);"},
    {{"home: compound literal"}, "$T *$q = &($T){0};"},
    {{"home: static local"}, "static APART $T local$N;\n$T *$q = &local$N;"},
    {{"home: main's thread-local"}, "$T *$q = &own$N;", "static _Thread_local $T own$N;"},
};

static const char *new_type_name(struct writer *w)
{
    return format(w, "type%d", new_number(w));
}

static const char *padding(struct writer *w, const char *name)
{
    return format(w, ONE_OF(w, "char %s; ", "int %s; ", "short %s[3]; ", "int %s[8]; "), name);
}

// The members are called m0, m1 and so on. There is always one more, called `pad`.
static const char *put_structure(struct writer *w, const char *keyword, const char *const *types,
                                 int count)
{
    const char *name = new_type_name(w);
    int pad_at = below(w, count + 1);
    put(w, &w->top, "typedef %s { ", keyword);
    for (int i = 0; i <= count; i++) {
        if (i == pad_at)
            put(w, &w->top, "%s", padding(w, "pad"));
        if (i < count)
            put(w, &w->top, "%s m%d; ", types[i], i);
    }
    put(w, &w->top, "} %s;\n", name);
    return name;
}

static const char *put_array(struct writer *w, const char *element, int length)
{
    const char *name = new_type_name(w);
    put(w, &w->top, "typedef %s %s[%d];\n", element, name, length);
    return name;
}

static const char *put_group(struct writer *w, struct member **members, int count, bool is_copied)
{
    if (count == 1)
        return members[0]->type;
    const char *types[CELLS + LOCKS];
    bool is_array = !is_copied && !one_in(w, 3);
    for (int i = 0; i < count; i++) {
        types[i] = members[i]->type;
        is_array &= strcmp(types[i], types[0]) == 0;
    }
    int stride = one_in(w, 2) ? 1 : 8, length = count * stride;
    const char *group =
        is_array ? put_array(w, types[0], length) : put_structure(w, "struct", types, count);
    for (int i = 0; i < count; i++) {
        members[i]->step = allocate(w, sizeof(struct step));
        *members[i]->step = is_array
                                ? (struct step){STEP_ELEMENT, group, types[i], i * stride, length}
                                : (struct step){STEP_MEMBER, group, types[i], i, 0};
    }
    return group;
}

static void add_layer(struct writer *w, struct object *object)
{
    struct step step = {.kind = one_in(w, 2) ? STEP_MEMBER : STEP_ELEMENT, .inner = object->type};
    if (step.kind == STEP_MEMBER) {
        step.outer = put_structure(w, one_in(w, 4) ? "union" : "struct", &object->type, 1);
    } else {
        step.length = 1 + below(w, 4);
        step.index = below(w, step.length);
        step.outer = put_array(w, object->type, step.length);
    }
    object->layers[object->layer_count++] = step;
    object->type = step.outer;
}

// GCC and clang take any array that ends a structure as flexible, whatever its declared length.
static void add_trailing_array(struct writer *w, struct object *object)
{
    struct step step = {STEP_TRAILING_ELEMENT, new_type_name(w), object->type,
                        below(w, TRAILING_ELEMENTS), TRAILING_ELEMENTS};
    put(w, &w->top, "typedef struct { int pad; %s m0[%s]; } %s;\n", object->type,
        ONE_OF(w, "", "1", "2"), step.outer);
    object->layers[object->layer_count++] = step;
    object->type = step.outer;
}

// Lets the threads find the object that main has as `lvalue`.
static void publish(struct writer *w, struct object *object, const char *lvalue, enum reach reach)
{
    struct text code = {0};
    struct site site = {&code, IN_SETUP | NOT_IN_HANDLER, "env"};
    for (int routes = 0; routes < 2 && is_often_indirect(w); routes++)
        lvalue = take_route(w, site, object->type, lvalue);
    if (reach == REACH_ANY && w->passes_env && w->env_slots < ENV_SLOTS && !one_in(w, 4)) {
        put(w, &code, "env->slots[%d] = &%s;\n", w->env_slots, lvalue);
        object->pointer = format(w, "(%s *)$e->slots[%d]", object->type, w->env_slots++);
    } else {
        object->pointer = format(w, "at%d", new_number(w));
        put(w, &w->top, "static %s *%s;\n", object->type, object->pointer);
        put(w, &code, "%s = &%s;\n", object->pointer, lvalue);
    }
    put(w, &w->setup, "%s", text_of(&code));
}

static void make_global(struct writer *w, struct object *object, enum reach reach)
{
    object->name = format(w, "object%d", new_number(w));
    put(w, &w->top, "%s%sAPART %s %s;\n", one_in(w, 4) ? "" : "static ",
        reach == REACH_THREAD_LOCAL ? "_Thread_local " : "", object->type, object->name);
    if (reach == REACH_THREAD_LOCAL || !is_indirect(w))
        return;
    if (one_in(w, 3)) {
        int length = one_in(w, 2) ? 2 : 12, index = below(w, length), number = new_number(w);
        put(w, &w->top, "static %s *table%d[%d] = {[%d] = &%s};\n", object->type, number, length,
            index, object->name);
        object->pointer = format(w, "table%d[%d]", number, index);
    } else {
        publish(w, object, object->name, reach);
    }
}

static void make_unnamed(struct writer *w, struct object *object, enum reach reach)
{
    bool is_on_heap = one_in(w, 2);
    const char *size = format(w, "sizeof(%s)", object->type);
    if (is_on_heap && one_in(w, 2) && takes_option(w, "trailing array")) {
        add_trailing_array(w, object);
        size = format(w, "sizeof(%s) + %d * %s", object->type, TRAILING_ELEMENTS, size);
    }
    const struct form *home = is_on_heap ? PICK(w, heap_homes, 0) : PICK(w, other_homes, 0);
    const char *pointer = format(w, "home%d", new_number(w));
    const char *code =
        use_form(w, home, ARGUMENTS(['T'] = object->type, ['s'] = size, ['q'] = pointer));
    put(w, &w->setup, "%s\n", code);
    if (is_on_heap)
        put(w, &w->teardown, "free(%s);\n", pointer);
    publish(w, object, format(w, "(*%s)", pointer), reach);
}

void place_members(struct writer *w, struct member **members, int count, bool is_copied,
                   enum reach reach)
{
    struct object *object = allocate(w, sizeof *object);
    object->type = object->group_type = put_group(w, members, count, is_copied);
    for (int i = 0; i < count; i++)
        members[i]->object = object;
    // One layer is left for a trailing array.
    while (object->layer_count < MAX_LAYERS - 1 && one_in(w, 2))
        add_layer(w, object);
    if (reach == REACH_THREAD_LOCAL || !one_in(w, 3))
        make_global(w, object, reach);
    else
        make_unnamed(w, object, reach);
}

// In these, `$x` is the aggregate, of type `$O`; the part has type `$I` and index `$i`; and an
// array has `$n` elements. The code comes before the use, and the lvalue follows its last line.
struct step_form {
    struct option option;
    const char *code, *lvalue;
};

static const struct step_form member_steps[] = {
    {{"member"}, "", "$x.m$i"},
    {{"member: by offsetof"}, "", "(*($I *)((char *)&$x + offsetof($O, m$i)))"},
    {{"member: from its neighbour"},
     "char *pad$N = (char *)&$x.pad;\n",
     "(($O *)(pad$N - offsetof($O, pad)))->m$i"},
};

static const struct step_form element_steps[] = {
    {{"element"}, "", "$x[$i + z]"},
    {{"element: from the end"}, "$I *end$N = &$x[$n + z];\n", "end$N[$i - $n]"},
    {{"element: from the last"}, "$I *last$N = &$x[$n - 1];\n", "last$N[$i - ($n - 1) + z]"},
    {{"element: by walking"},
     "$I *walk$N = $x;\nfor (int i = z; i < $i; i++) walk$N++;\n",
     "(*walk$N)"},
    {{"element: by remainder"}, "", "$x[($i + $n + (unsigned)z) % $n]"},
};

static const char *plain_step(struct writer *w, const struct step *step, const char *outer)
{
    if (step->kind == STEP_TRAILING_ELEMENT)
        return format(w, "%s.m0[%d + z]", outer, step->index);
    return format(w, step->kind == STEP_MEMBER ? "%s.m%d" : "%s[%d]", outer, step->index);
}

static const char *spell_step(struct writer *w, struct site site, const struct step *step,
                              const char *outer)
{
    if (one_in(w, 2) && is_indirect(w))
        outer = take_route(w, site, step->outer, outer);
    if (!is_often_indirect(w))
        return plain_step(w, step, outer);
    const struct step_form *form =
        step->kind == STEP_MEMBER ? PICK(w, member_steps, 0) : PICK(w, element_steps, 0);
    if (step->kind == STEP_TRAILING_ELEMENT)
        outer = format(w, "%s.m0", outer);
    struct arguments *arguments =
        ARGUMENTS(['x'] = outer, ['O'] = step->outer, ['I'] = step->inner,
                  ['i'] = format(w, "%d", step->index), ['n'] = format(w, "%d", step->length),
                  ['N'] = format(w, "%d", new_number(w)));
    put(w, site.code, "%s", expand(w, form->code, arguments));
    return expand(w, form->lvalue, arguments);
}

static const char *through_pointer(struct writer *w, const struct object *object, const char *env)
{
    return format(w, "(*%s)", expand(w, object->pointer, ARGUMENTS(['e'] = env)));
}

const char *group_lvalue(struct writer *w, struct site site, const struct member *member)
{
    const struct object *object = member->object;
    bool by_name = object->name && (!object->pointer || one_in(w, 2));
    const char *lvalue = by_name ? object->name : through_pointer(w, object, site.env);
    for (int i = object->layer_count - 1; i >= 0; i--)
        lvalue = spell_step(w, site, &object->layers[i], lvalue);
    return lvalue;
}

const char *group_type(const struct member *member)
{
    return member->object->group_type;
}

const char *member_lvalue(struct writer *w, struct site site, const struct member *member)
{
    const char *lvalue = group_lvalue(w, site, member);
    if (member->step)
        lvalue = spell_step(w, site, member->step, lvalue);
    return is_indirect(w) ? take_route(w, site, member->type, lvalue) : lvalue;
}

const char *lvalue_in_group(struct writer *w, const struct member *member, const char *group)
{
    return member->step ? plain_step(w, member->step, group) : group;
}

const char *plain_lvalue(struct writer *w, const struct member *member)
{
    const struct object *object = member->object;
    const char *lvalue = object->name ? object->name : through_pointer(w, object, "env");
    for (int i = object->layer_count - 1; i >= 0; i--)
        lvalue = plain_step(w, &object->layers[i], lvalue);
    return lvalue_in_group(w, member, lvalue);
}
