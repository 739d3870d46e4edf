// Stores that may overlap form a group, which is one alias scope. Every access then lists the
// groups that it cannot overlap.
#include "transform/region_alias.h"

// The work is quadratic.
#define MOST_ACCESSES 400

struct member {
    LLVMValueRef instruction;
    struct access access;
    unsigned group;     // of a store: the index of the group's first
    LLVMValueRef scope; // of that first one
};

typedef VECTOR(struct member) member_list;

static member_list find_members(const struct region *region)
{
    member_list members = {0};
    access_list accesses = {0};
    FOR_EACH (piece, region->pieces) {
        FOR_EACH_IN_BLOCK (instruction, piece->block->ref) {
            if (members.count == MOST_ACCESSES ||
                !(LLVMIsALoadInst(instruction) || LLVMIsAStoreInst(instruction) ||
                  instruction == piece->lock))
                continue;
            accesses_of(instruction, &accesses);
            if (accesses.count)
                PUSH(members, (struct member){instruction, accesses.items[0], members.count, NULL});
        }
    }
    free(accesses.items);
    return members;
}

static bool meets_store(const struct survey *survey, struct member member, struct member store)
{
    return LLVMIsAStoreInst(store.instruction) &&
           survey_may_overlap(survey, member.instruction, member.access, store.instruction,
                              store.access);
}

static void group_stores(const struct survey *survey, member_list members)
{
    for (unsigned i = 0; i < members.count; i++) {
        for (unsigned j = 0; j < i && LLVMIsAStoreInst(members.items[i].instruction); j++) {
            unsigned a = members.items[i].group, b = members.items[j].group;
            if (a == b || !meets_store(survey, members.items[i], members.items[j]))
                continue;
            for (unsigned k = 0; k <= i; k++)
                if (members.items[k].group == MAX(a, b))
                    members.items[k].group = MIN(a, b);
        }
    }
}

static LLVMValueRef new_name(void)
{
    static unsigned count;
    const char *name = intern(format("bulk.region.%u", count++));
    return LLVMMDString(name, strlen(name));
}

static LLVMValueRef groups_apart(const struct survey *survey, member_list members,
                                 struct member member)
{
    bool meets[MOST_ACCESSES] = {false};
    meets[member.group] = true;
    FOR_EACH (store, members)
        meets[store.group] = meets[store.group] || meets_store(survey, member, store);
    LLVMValueRef scopes[MOST_ACCESSES];
    unsigned count = 0;
    FOR_EACH (first, members)
        if (first.scope && !meets[first_at])
            scopes[count++] = first.scope;
    return count ? LLVMMDNode(scopes, count) : NULL;
}

struct aliases aliases_find(const struct survey *survey, const struct region *region)
{
    struct aliases aliases = {0};
    member_list members = find_members(region);
    group_stores(survey, members);
    LLVMValueRef domain = new_name();
    domain = LLVMMDNode(&domain, 1);
    FOR_EACH (store, members) {
        if (!LLVMIsAStoreInst(store.instruction))
            continue;
        struct member *first = &members.items[store.group];
        if (!first->scope)
            first->scope = LLVMMDNode((LLVMValueRef[]){new_name(), domain}, 2);
        map_put(&aliases.scope, store.instruction, LLVMMDNode(&first->scope, 1));
    }
    FOR_EACH (member, members)
        map_put(&aliases.apart, member.instruction, groups_apart(survey, members, member));
    free(members.items);
    return aliases;
}

void aliases_apply(const struct aliases *aliases, LLVMValueRef original, LLVMValueRef copy)
{
    LLVMValueRef scope = map_get(&aliases->scope, original);
    LLVMValueRef apart = map_get(&aliases->apart, original);
    if (scope)
        LLVMSetMetadata(copy, ir_metadata_kind("alias.scope"), scope);
    if (apart)
        LLVMSetMetadata(copy, ir_metadata_kind("noalias"), apart);
}

void aliases_free(struct aliases *aliases)
{
    map_free(&aliases->scope);
    map_free(&aliases->apart);
}
