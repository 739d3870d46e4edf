// Looks calls up in the table, and matches their arguments with an entry's letters.
#include "analysis/library.h"

#include <stdio.h>

#define ALLOCATOR "malloc calloc realloc free aligned_alloc memalign posix_memalign"

static struct map entry_by_name;

static bool is_replaced(LLVMModuleRef module, const struct map *replaced, const char *name)
{
    LLVMValueRef function = LLVMGetNamedFunction(module, name);
    return map_get(replaced, intern(name)) ||
           (function && !LLVMIsDeclaration(function) && !ir_is_local_symbol(function));
}

static bool allocates(const struct library_function *entry)
{
    return entry->role == ROLE_ALLOCATE || entry->role == ROLE_REALLOCATE ||
           entry->role == ROLE_ALLOCATE_INTO || is_one_of("free", entry->names);
}

static void add_name(const struct library_function *entry, const char *name,
                     const struct map *replaced)
{
    if (!map_get(replaced, intern(name)))
        map_put(&entry_by_name, intern(name), (void *)entry);
}

void library_start(LLVMModuleRef module, const struct map *replaced)
{
    // With the program's own malloc under it, even strdup returns memory that the program knows.
    bool has_own_allocator = false;
    for (char *rest = format("%s", ALLOCATOR); rest;)
        has_own_allocator |= is_replaced(module, replaced, strsep(&rest, " "));

    map_free(&entry_by_name);
    for (const struct library_function *entry = library_table; entry->names; entry++) {
        if (has_own_allocator && allocates(entry))
            continue;
        for (char *rest = format("%s", entry->names); rest;) {
            const char *name = strsep(&rest, " ");
            add_name(entry, name, replaced);
            if (entry->traits & HAS_FLOAT_VARIANTS) {
                add_name(entry, format("%sf", name), replaced);
                add_name(entry, format("%sl", name), replaced);
            }
        }
    }
}

static const struct library_function *find_entry(const char *name)
{
    const struct library_function *found = map_get(&entry_by_name, intern(name));
    for (const char *dot = name; !found && (dot = strchr(dot, '.')); dot++) {
        char prefix[64];
        snprintf(prefix, sizeof prefix, "%.*s", (int)(dot + 1 - name), name);
        found = map_get(&entry_by_name, intern(prefix));
    }
    return found;
}

static bool is_format(char letter)
{
    return letter == USE_PRINTS || letter == USE_SCANS;
}

// The position in `uses` of the letter for an argument. It is that of the final NUL if the entry
// has no such argument.
static unsigned letter_for(const char *uses, unsigned argument)
{
    unsigned at = 0;
    while (at < argument && uses[at] && uses[at + 1] != USE_REPEAT && !is_format(uses[at]))
        at++;
    return at;
}

static bool fits_letter(LLVMValueRef operand, char letter)
{
    switch (letter) {
    case '\0':
        return false;
    case USE_NUMBER:
        return !ir_is_pointer(operand);
    case USE_NULL:
        return LLVMIsNull(operand);
    case USE_IGNORES:
    case USE_KEEPS: // a number that stands for a pointer is external already
        return true;
    default:
        return ir_is_pointer(operand) || LLVMIsNull(operand);
    }
}

// A call that was made without a prototype may have any arguments.
static bool fits_entry(LLVMValueRef call, const char *uses)
{
    unsigned count = LLVMGetNumArgOperands(call), required = strlen(uses);
    if (strchr(uses, USE_REPEAT))
        required -= 2;
    for (unsigned i = 0; i < count; i++) {
        unsigned at = letter_for(uses, i);
        bool follows_format = is_format(uses[at]) && i > at;
        if (!follows_format && !fits_letter(LLVMGetOperand(call, i), uses[at]))
            return false;
    }
    return count >= required;
}

const struct library_function *library_call(LLVMValueRef value)
{
    LLVMValueRef callee = ir_callee(value);
    if (!callee || !LLVMIsDeclaration(callee))
        return NULL;
    const struct library_function *entry = find_entry(ir_name(callee));
    return entry && fits_entry(value, entry->uses) ? entry : NULL;
}

bool library_call_is(LLVMValueRef value, enum library_role role)
{
    const struct library_function *entry = library_call(value);
    return entry && entry->role == role;
}

// The text of a string literal, or NULL.
static const char *literal_of(LLVMValueRef pointer)
{
    LLVMValueRef global = LLVMIsAGlobalVariable(pointer);
    if (!global || !LLVMIsGlobalConstant(global) || !ir_is_local_symbol(global))
        return NULL;
    LLVMValueRef bytes = LLVMGetInitializer(global);
    if (LLVMIsNull(bytes))
        return "";
    if (!LLVMIsAConstantDataArray(bytes) || !LLVMIsConstantString(bytes))
        return NULL;
    size_t length;
    const char *text = LLVMGetAsString(bytes, &length);
    return memchr(text, '\0', length) ? text : NULL;
}

enum {
    CONVERSION_UNKNOWN = '?',
    CONVERSION_NONE = '\0', // the format ends before it has used the argument
};

// The conversion, such as 's', that takes the argument `index` places after the format.
static char conversion_for(const char *pattern, unsigned index)
{
    if (!pattern || strchr(pattern, '$'))
        return CONVERSION_UNKNOWN;
    while ((pattern = strchr(pattern, '%'))) {
        for (pattern++; *pattern && strchr("0123456789#+-*. 'hljztLq", *pattern); pattern++)
            if (*pattern == '*' && index-- == 0)
                return 'd';
        if (!*pattern)
            break;
        char conversion = *pattern++;
        if (conversion != '%' && conversion != 'm' && index-- == 0)
            return conversion;
    }
    return CONVERSION_NONE;
}

static char conversion_of(LLVMValueRef call, unsigned pattern, unsigned argument)
{
    return conversion_for(literal_of(LLVMGetOperand(call, pattern)), argument - pattern - 1);
}

enum library_use library_use_of(LLVMValueRef call, unsigned argument)
{
    const char *uses = library_call(call)->uses;
    unsigned at = letter_for(uses, argument);
    if (!ir_is_pointer(LLVMGetOperand(call, argument)))
        return USE_NUMBER;
    if (!is_format(uses[at]))
        return uses[at];
    if (argument == at)
        return USE_READS;
    if (uses[at] == USE_SCANS)
        return USE_IMPORTS;
    switch (conversion_of(call, at, argument)) {
    case 's':
        return USE_READS;
    case 'n':
        return USE_WRITES;
    default:
        return USE_KEEPS; // an address that is printed can be read back as a number
    }
}

bool library_touches_external(LLVMValueRef call)
{
    const struct library_function *entry = library_call(call);
    unsigned count = LLVMGetNumArgOperands(call), last = letter_for(entry->uses, count);
    if (!is_format(entry->uses[last]))
        return entry->traits & TOUCHES_EXTERNAL;
    // A format may follow a pointer that was passed as a number, or one that it has also printed.
    for (unsigned i = last + 1; i < count; i++) {
        char conversion = entry->uses[last] == USE_SCANS ? 'n' : conversion_of(call, last, i);
        bool is_followed = conversion == 's' || conversion == 'n';
        if (conversion == CONVERSION_UNKNOWN || conversion == 'S' ||
            (is_followed && !ir_is_pointer(LLVMGetOperand(call, i))))
            return true;
    }
    return false;
}

bool library_may_start_unseen_code(LLVMValueRef function)
{
    if (!LLVMIsDeclaration(function) || !is_one_of(ir_name(function), library_starters))
        return false;
    FOR_EACH_USE (use, function) {
        LLVMValueRef user = LLVMGetUser(use);
        if (!library_call(user) || use != LLVMGetOperandUse(user, LLVMGetNumOperands(user) - 1))
            return true;
    }
    return false;
}
