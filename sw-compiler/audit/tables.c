// The host and the target are both little-endian, so the tables are written as they lie in memory.
#include "audit/tables.h"

#include <llvm-c/DebugInfo.h>

// Operands of LLVM's debug scopes, for which its C API has no accessors.
enum {
    SCOPE_PARENT = 1,
    SUBPROGRAM_NAME = 2,
};

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the tables need their bytes swapped");
_Static_assert(ACCESS_UNBOUNDED == BULK_UNBOUNDED, "sizes pass unchanged");

// The maps hold indices, none of which is 0.
static uint32_t find_index(const struct map *map, const void *key)
{
    const uint32_t *index = map_get(map, key);
    return index ? *index : 0;
}

static uint32_t keep_index(struct map *map, const void *key, uint32_t index)
{
    uint32_t *kept = NEW(uint32_t);
    map_put(map, key, kept);
    return *kept = index;
}

void tables_start(struct tables *tables, const struct points_to *points_to)
{
    *tables = (struct tables){.points_to = points_to};
    PUSH(tables->locations, (struct bulk_location){0});
    PUSH(tables->objects, (struct bulk_object){0});
    PUSH(tables->addresses, LLVMConstNull(ir_pointer_type()));
    PUSH(tables->sites, (struct bulk_site){0});
    PUSH(tables->uses, (struct bulk_use){0});
    PUSH(tables->places, (struct bulk_claimed_place){0});
    PUSH(tables->indices, 0);
    PUSH(tables->text, '\0');
}

uint32_t tables_text(struct tables *tables, const char *text)
{
    text = intern(text);
    uint32_t index = find_index(&tables->text_index, text);
    if (index || !*text)
        return index;
    index = tables->text.count;
    for (size_t i = 0, length = strlen(text); i <= length; i++)
        PUSH(tables->text, text[i]);
    return keep_index(&tables->text_index, text, index);
}

static uint32_t counted_text(struct tables *tables, const char *text, unsigned length)
{
    char *copy = format("%.*s", (int)length, length ? text : "");
    uint32_t index = tables_text(tables, copy);
    free(copy);
    return index;
}

static struct bulk_location location_in(struct tables *tables, LLVMMetadataRef scope, unsigned line,
                                        unsigned column)
{
    unsigned length = 0;
    LLVMMetadataRef file = LLVMDIScopeGetFile(scope);
    const char *text = file ? LLVMDIFileGetFilename(file, &length) : NULL;
    struct bulk_location location = {
        .file = counted_text(tables, text, length), .line = line, .column = column};

    LLVMValueRef node = LLVMMetadataAsValue(LLVMGetGlobalContext(), scope);
    while (LLVMGetMetadataKind(LLVMValueAsMetadata(node)) != LLVMDISubprogramMetadataKind)
        node = LLVMGetOperand(node, SCOPE_PARENT);
    LLVMValueRef name = LLVMGetOperand(node, SUBPROGRAM_NAME);
    length = 0;
    text = name ? LLVMGetMDString(name, &length) : NULL;
    location.function = counted_text(tables, text, length);
    return location;
}

static uint32_t add_location(struct tables *tables, const void *key, struct bulk_location location)
{
    PUSH(tables->locations, location);
    return keep_index(&tables->location_index, key, tables->locations.count - 1);
}

static uint32_t debug_location(struct tables *tables, LLVMMetadataRef at)
{
    uint32_t index = at ? find_index(&tables->location_index, at) : 0;
    if (index || !at)
        return index;
    struct bulk_location location = location_in(
        tables, LLVMDILocationGetScope(at), LLVMDILocationGetLine(at), LLVMDILocationGetColumn(at));
    location.inlined_at = debug_location(tables, LLVMDILocationGetInlinedAt(at));
    return add_location(tables, at, location);
}

static uint32_t function_location(struct tables *tables, LLVMValueRef function)
{
    uint32_t index = find_index(&tables->location_index, function);
    LLVMMetadataRef scope = LLVMGetSubprogram(function);
    if (index)
        return index;
    return add_location(
        tables, function,
        scope ? location_in(tables, scope, LLVMDISubprogramGetLine(scope), 0)
              : (struct bulk_location){.function = tables_text(tables, ir_name(function))});
}

// An instruction that stands for two has line 0. The next one with a line is the best guess.
uint32_t tables_location(struct tables *tables, LLVMValueRef instruction)
{
    for (LLVMValueRef i = instruction; i && !LLVMIsAAllocaInst(i); i = LLVMGetNextInstruction(i))
        if (LLVMGetDebugLocLine(i))
            return debug_location(tables, LLVMInstructionGetDebugLoc(i));
    return function_location(tables, ir_function_of(instruction));
}

bool tables_covers_function(LLVMValueRef function)
{
    return !LLVMIsDeclaration(function) && !ir_has_attribute(function, "naked") &&
           LLVMGetLinkage(function) != LLVMAvailableExternallyLinkage;
}

// An alloca has no line, but the start of its lifetime has that of the declaration.
static uint32_t local_location(struct tables *tables, LLVMValueRef local)
{
    FOR_EACH_USE (use, local)
        if (ir_calls(LLVMGetUser(use), "llvm.lifetime.start"))
            return tables_location(tables, LLVMGetUser(use));
    return tables_location(tables, local);
}

static uint32_t claimed_flags(const struct points_to *points_to, LLVMValueRef value)
{
    const struct object *object = points_to_object(points_to, value);
    uint32_t flags = !object || object->external ? BULK_OBJECT_EXTERNAL : 0;
    if (!LLVMIsAFunction(value))
        return flags;
    value_list callers = points_to_callers(points_to, value);
    FOR_EACH (call, callers)
        if (points_to_targets(points_to, call)->spawns)
            flags |= BULK_OBJECT_SPAWNED;
    return flags | (equal(ir_name(value), "main") ? BULK_OBJECT_SPAWNED : 0);
}

uint32_t tables_object(struct tables *tables, LLVMValueRef value)
{
    uint32_t index = find_index(&tables->object_index, value);
    if (index)
        return index;
    struct bulk_object object = {.flags = claimed_flags(tables->points_to, value)};
    bool has_address = false;
    if (LLVMIsAFunction(value)) {
        object.kind = BULK_OBJECT_FUNCTION;
        object.location = function_location(tables, value);
        has_address = tables_covers_function(value);
    } else if (LLVMIsAGlobalVariable(value)) {
        object.kind = LLVMIsThreadLocal(value) ? BULK_OBJECT_THREAD_LOCAL : BULK_OBJECT_GLOBAL;
        object.flags |= LLVMIsDeclaration(value) ? BULK_OBJECT_DECLARED : 0;
        has_address = !LLVMIsThreadLocal(value) && !LLVMIsDeclaration(value);
        object.size = has_address ? ir_size_of(LLVMGlobalGetValueType(value)) : 0;
    } else if (LLVMIsAAllocaInst(value)) {
        object.kind = BULK_OBJECT_LOCAL;
        object.location = local_location(tables, value);
    } else {
        object.kind = BULK_OBJECT_HEAP;
        object.location = tables_location(tables, value);
    }
    if (LLVMIsAGlobalValue(value))
        object.name = tables_text(tables, ir_name(value));
    // Equal constants could otherwise share one address.
    if (has_address)
        LLVMSetUnnamedAddress(value, LLVMNoUnnamedAddr);
    PUSH(tables->objects, object);
    PUSH(tables->addresses, has_address ? value : LLVMConstNull(ir_pointer_type()));
    return keep_index(&tables->object_index, value, tables->objects.count - 1);
}

static int compare_places(const void *left, const void *right)
{
    const struct bulk_claimed_place *a = left, *b = right;
    return a->object != b->object ? (a->object > b->object) - (a->object < b->object)
                                  : memcmp(a, b, sizeof *a);
}

static struct bulk_span add_places(struct tables *tables, place_list places)
{
    struct bulk_span span = {tables->places.count, 0};
    bool is_vague = false;
    FOR_EACH (place, places)
        is_vague |= place_is_vague(place);
    if (is_vague)
        PUSH(tables->places, (struct bulk_claimed_place){0});
    FOR_EACH (place, places) {
        const struct object *object = place->object;
        struct shape shape = place->shape;
        if (object->kind == OBJECT_UNKNOWN || object->kind == OBJECT_ARGUMENTS ||
            (is_vague && object->external))
            continue;
        PUSH(tables->places,
             (struct bulk_claimed_place){tables_object(tables, object->site), shape.offset,
                                         shape.stride, shape.span, shape.period});
    }
    span.count = tables->places.count - span.first;
    qsort(tables->places.items + span.first, span.count, sizeof *tables->places.items,
          compare_places);
    return span;
}

// Many pointers have the same places, so a list is looked up by its contents.
struct bulk_span tables_places(struct tables *tables, LLVMValueRef pointer)
{
    enum {
        ID_DIGITS = 8
    };
    place_list places = points_to_places(tables->points_to, pointer);
    char *ids = NEW_ARRAY(char, ID_DIGITS *places.count + 1);
    FOR_EACH (place, places)
        for (unsigned digit = 0; digit < ID_DIGITS; digit++)
            ids[ID_DIGITS * place_at + digit] = 'a' + (place->id >> 4 * digit & 0xf);
    const char *key = intern(ids);
    free(ids);

    struct bulk_span *span = map_get(&tables->place_spans, key);
    if (!span) {
        map_put(&tables->place_spans, key, span = NEW(struct bulk_span));
        *span = add_places(tables, places);
    }
    return *span;
}

static int compare_indices(const void *left, const void *right)
{
    unsigned a = *(const unsigned *)left, b = *(const unsigned *)right;
    return (a > b) - (a < b);
}

struct bulk_span tables_indices(struct tables *tables, index_list indices)
{
    uint32_t first = tables->indices.count;
    if (!indices.count)
        return (struct bulk_span){0};
    qsort(indices.items, indices.count, sizeof *indices.items, compare_indices);
    FOR_EACH (index, indices)
        if (!index_at || index != LAST(tables->indices))
            PUSH(tables->indices, index);
    return (struct bulk_span){first, tables->indices.count - first};
}

#define BYTES_OF(vector) {(const char *)(vector).items, (vector).count * sizeof *(vector).items}

void tables_emit(struct tables *tables, LLVMModuleRef module, uint32_t flags)
{
    while (tables->text.count % sizeof(uint32_t))
        PUSH(tables->text, '\0');
    const struct {
        const char *start;
        size_t size;
    } parts[BULK_TABLES] = {
        [BULK_TABLE_LOCATIONS] = BYTES_OF(tables->locations),
        [BULK_TABLE_OBJECTS] = BYTES_OF(tables->objects),
        [BULK_TABLE_SITES] = BYTES_OF(tables->sites),
        [BULK_TABLE_USES] = BYTES_OF(tables->uses),
        [BULK_TABLE_PLACES] = BYTES_OF(tables->places),
        [BULK_TABLE_INDICES] = BYTES_OF(tables->indices),
        [BULK_TABLE_TEXT] = BYTES_OF(tables->text),
    };
    struct bulk_claims_header header = {BULK_CLAIMS_VERSION, flags, {0}};
    LLVMValueRef fields[1 + BULK_TABLES + 1];
    for (unsigned i = 0; i < BULK_TABLES; i++) {
        header.bytes[i] = parts[i].size;
        fields[1 + i] = LLVMConstString(parts[i].start, parts[i].size, true);
    }
    fields[0] = LLVMConstString((const char *)&header, sizeof header, true);
    fields[1 + BULK_TABLES] =
        LLVMConstArray2(ir_pointer_type(), tables->addresses.items, tables->addresses.count);

    // It is visible outside, so LLVM keeps each function and variable that it lists as it is.
    LLVMValueRef contents = LLVMConstStruct(fields, COUNT(fields), true);
    LLVMValueRef section = LLVMAddGlobal(module, LLVMTypeOf(contents), "$bulk_claims");
    LLVMSetInitializer(section, contents);
    LLVMSetGlobalConstant(section, true);
    LLVMSetAlignment(section, sizeof(uint32_t));
    LLVMSetSection(section, BULK_CLAIMS_SECTION);
}
