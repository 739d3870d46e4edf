// Archives are searched as one group, so their order matters only where two define a name.
//
// ld's --wrap acts on each object's undefined references. Once the bitcode is joined, a reference
// from one file to another is no longer undefined, so it is redirected here, before the join.
#include "driver/resolve.h"

#include <assert.h>
#include <stdio.h>

// Of two definitions the stronger counts, and of two equal ones the first.
enum strength {
    UNDEFINED,
    WEAK,
    COMMON,
    STRONG
};

static enum strength strength_of(struct symbol symbol)
{
    return !symbol.defined ? UNDEFINED : symbol.common ? COMMON : symbol.weak ? WEAK : STRONG;
}

// Of the definition that counts so far.
static enum strength present_strength(const struct resolution *resolution, const char *name)
{
    const struct unit *unit = map_get(&resolution->definer, name);
    const struct symbol *symbol = unit ? map_get(&unit->definitions, name) : NULL;
    return symbol ? strength_of(*symbol) : UNDEFINED;
}

const char *assigned_name(const char *assignment)
{
    const char *start = assignment + strspn(assignment, " ");
    return intern(format("%.*s", (int)strcspn(start, " ="), start));
}

static const char *prefixed(const char *prefix, const char *name)
{
    return intern(format("%s%s", prefix, name));
}

// NULL if the module has no global symbol of that name.
static LLVMValueRef find_symbol(LLVMModuleRef module, const char *name)
{
    LLVMValueRef symbol = LLVMGetNamedFunction(module, name);
    symbol = symbol ? symbol : LLVMGetNamedGlobal(module, name);
    return symbol ? symbol : LLVMGetNamedGlobalAlias(module, name, strlen(name));
}

// Another definition takes this one's place, so the optimiser must not look into it.
static void weaken(const struct unit *unit, const char *name)
{
    LLVMValueRef symbol = unit->module ? find_symbol(unit->module, name) : NULL;
    if (symbol)
        LLVMSetLinkage(symbol, LLVMWeakAnyLinkage);
}

static void trace(const struct resolution *resolution, const struct unit *unit,
                  struct symbol symbol)
{
    FOR_EACH (name, resolution->options->traced)
        if (equal(name, symbol.name))
            fprintf(stderr, "bulkcc: %s: %s %s\n", unit->name,
                    symbol.defined ? "definition of" : "reference to", name);
}

static void define(struct resolution *resolution, struct unit *unit, struct symbol symbol)
{
    const struct unit *other = map_get(&resolution->definer, symbol.name);
    enum strength new = strength_of(symbol), old = present_strength(resolution, symbol.name);
    bool is_duplicate = new == STRONG &&old == STRONG;
    if (is_duplicate && !resolution->options->allows_duplicates)
        fatal(
            "multiple definition of '%s': in %s and in %s%s", symbol.name, other->name, unit->name,
            symbol.is_code ? "" : "; if a header defines it without extern, compile with -fcommon");
    if (resolution->options->warns_of_commons && other && (new == COMMON || old == COMMON))
        warn("the common symbol '%s' is defined in %s and in %s", symbol.name, other->name,
             unit->name);
    if (is_duplicate || map_get(&resolution->assigned, symbol.name))
        weaken(unit, symbol.name);
    if (new > old)
        map_put(&resolution->definer, symbol.name, unit);
}

static void take(struct resolution *resolution, struct unit *unit)
{
    unit->optional = false;
    FOR_EACH (symbol, unit->symbols) {
        trace(resolution, unit, symbol);
        if (symbol.defined)
            define(resolution, unit, symbol);
        else if (!symbol.weak)
            map_add(&resolution->wanted, symbol.name);
    }
}

static bool is_needed(const struct resolution *resolution, const struct unit *unit)
{
    FOR_EACH (symbol, unit->symbols) {
        if (!symbol.defined || map_get(&resolution->assigned, symbol.name))
            continue;
        enum strength present = present_strength(resolution, symbol.name);
        if (present == UNDEFINED && map_get(&resolution->wanted, symbol.name))
            return true;
        // As in ld, a tentative definition draws in the member that gives the variable its value.
        if (present == COMMON && strength_of(symbol) == STRONG && !symbol.is_code)
            return true;
    }
    return false;
}

static void search_archives(struct resolution *resolution, unit_list units)
{
    FOR_EACH (unit, units)
        if (!unit->optional)
            take(resolution, unit);
    for (bool grew = true; grew;) {
        grew = false;
        FOR_EACH (unit, units) {
            if (unit->optional && is_needed(resolution, unit)) {
                take(resolution, unit);
                grew = true;
            }
        }
    }
}

// Makes the units' lists say what their references will mean once they are wrapped.
static void wrap_symbol_lists(const struct resolution *resolution, unit_list units)
{
    struct map renamed = {0};
    FOR_EACH (name, resolution->options->wrapped) {
        map_put(&renamed, intern(name), (void *)prefixed("__wrap_", name));
        map_put(&renamed, prefixed("__real_", name), (void *)intern(name));
    }
    FOR_EACH (unit, units) {
        for (unsigned i = 0; i < unit->symbols.count; i++) {
            struct symbol *symbol = &unit->symbols.items[i];
            const char *name = symbol->defined ? NULL : map_get(&renamed, symbol->name);
            symbol->name = name ? name : symbol->name;
        }
    }
    map_free(&renamed);
}

// Sends the module's uses of `from` to `to`, unless the module defines `from`.
static void redirect(const struct unit *unit, const char *from, const char *to)
{
    LLVMValueRef old = find_symbol(unit->module, from), new = find_symbol(unit->module, to);
    if (!old || ir_is_local_symbol(old) || map_get(&unit->definitions, intern(from)))
        return;
    if (new && ir_is_local_symbol(new)) {
        const char *aside = format("%s.local", to);
        LLVMSetValueName2(new, aside, strlen(aside));
        new = NULL;
    }
    LLVMTypeRef type = LLVMGlobalGetValueType(old);
    if (!new) {
        new = LLVMIsAFunction(old) ? LLVMAddFunction(unit->module, to, type)
                                   : LLVMAddGlobal(unit->module, type, to);
        if (!LLVMIsAFunction(old))
            LLVMSetThreadLocalMode(new, LLVMGetThreadLocalMode(old));
        if (LLVMGetLinkage(old) == LLVMExternalWeakLinkage)
            LLVMSetLinkage(new, LLVMExternalWeakLinkage);
    }
    LLVMReplaceAllUsesWith(old, new);
    (LLVMIsAFunction(old) ? LLVMDeleteFunction : LLVMDeleteGlobal)(old);
}

static void wrap(const struct resolution *resolution, const struct unit *unit, const char *name)
{
    assert(name == intern(name));
    if (unit->module) {
        redirect(unit, name, prefixed("__wrap_", name));
        // If the definition is native, `name` stays undefined, and ld would wrap it a second time.
        const struct unit *definer = map_get(&resolution->definer, name);
        if (definer && definer->module)
            redirect(unit, prefixed("__real_", name), name);
    }
}

void resolve_symbols(struct resolution *resolution, unit_list units)
{
    FOR_EACH (assignment, resolution->options->assignments)
        map_add(&resolution->assigned, assigned_name(assignment));
    // The C library or the firmware may be the only caller of a wrapped function.
    FOR_EACH (name, resolution->options->wrapped)
        map_add(&resolution->wanted, prefixed("__wrap_", name));
    wrap_symbol_lists(resolution, units);
    search_archives(resolution, units);

    struct map done = {0};
    FOR_EACH (name, resolution->options->wrapped) {
        if (!map_add(&done, intern(name)))
            continue;
        FOR_EACH (unit, units)
            if (!unit->optional)
                wrap(resolution, unit, intern(name));
    }
    map_free(&done);
}
