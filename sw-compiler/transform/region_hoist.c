// A value is fixed if it comes from before the region, is arithmetic on fixed values, or is loaded
// from a fixed address that the region does not write. A word is what lies at a fixed address.
#include "transform/region_hoist.h"

#include "analysis/library.h"
#include "analysis/values.h"
#include "ir/edit.h"
#include "transform/order.h"

#define MOST_INSTRUCTIONS 1500 // in a region, since the work is quadratic
#define MOST_WORDS        12   // more would not stay in registers
#define FEWEST_READS      2    // of a word, in one run of the region
// Of reads in each iteration. A word that is seldom read is not worth the conflicts.
#define LOWEST_FREQUENCY 0.2

struct word {
    LLVMValueRef base;
    int64_t offset;
    LLVMTypeRef type; // NULL for a lock's word
    struct access access;
    value_list users;
    double frequency;
    LLVMValueRef value; // as read at the region's start
};

struct writer {
    LLVMValueRef instruction;
    struct access access;
};

struct search {
    const struct survey *survey;
    const struct region *region;
    VECTOR(struct writer) writers;
    VECTOR(struct word *) words;
    value_list arithmetic;
    struct map fixed; // for each fixed value of the region, the first that is equal to it
    struct map word_of, early;
    LLVMBasicBlockRef block;
};

static bool is_inside(const struct search *search, LLVMValueRef value)
{
    const struct block *block =
        LLVMIsAInstruction(value) ? cfg_block_of(search->survey->cfg, value) : NULL;
    return block && region_has(search->region, piece_of(search->survey, block));
}

// NULL unless it is fixed.
static LLVMValueRef first_equal(const struct search *search, LLVMValueRef value)
{
    return is_inside(search, value) ? map_get(&search->fixed, value) : value;
}

// False if there are too many to search, or the region calls code that may write anything.
static bool find_writers(struct search *search)
{
    access_list accesses = {0};
    unsigned count = 0;
    bool is_known = true;
    FOR_EACH (piece, search->region->pieces) {
        FOR_EACH_IN_BLOCK (instruction, piece->block->ref) {
            count += !ir_calls(instruction, "llvm.dbg.");
            accesses_of(instruction, &accesses);
            FOR_EACH (access, accesses)
                if (access.writes)
                    PUSH(search->writers, (struct writer){instruction, access});
            if (!ir_is_call(instruction) || ir_calls(instruction, "llvm.") ||
                instruction == piece->lock || instruction == piece->unlock)
                continue;
            // The library has variables of its own, such as errno.
            is_known &= library_call(instruction) != NULL;
            PUSH(search->writers, (struct writer){instruction, {.size = ACCESS_UNBOUNDED}});
        }
    }
    free(accesses.items);
    return is_known && count <= MOST_INSTRUCTIONS;
}

static bool may_change(const struct search *search, struct writer writer, const struct word *word)
{
    if (!word->type && (library_call_is(writer.instruction, ROLE_LOCK) ||
                        library_call_is(writer.instruction, ROLE_UNLOCK)))
        return false;
    if (ir_address_of(writer.instruction)) {
        struct linear at = value_as_linear(writer.access.pointer, NULL);
        if (at.base && first_equal(search, at.base) == word->base)
            return at.offset < word->offset + word->access.size &&
                   word->offset < at.offset + writer.access.size;
    }
    return survey_may_overlap(search->survey, writer.instruction, writer.access,
                              word->users.items[0], word->access);
}

static bool is_written(const struct search *search, const struct word *word, bool counts_own_stores)
{
    FOR_EACH (writer, search->writers) {
        bool is_own = word->type && map_get(&search->word_of, writer.instruction) == word;
        if (is_own ? counts_own_stores : may_change(search, writer, word))
            return true;
    }
    return false;
}

// Such a pointer is likely to be null at times, and every fault costs the region.
static bool is_tested_for_null(const struct search *search, LLVMValueRef pointer)
{
    if (LLVMIsAConstant(pointer))
        return false;
    FOR_EACH_USE (use, pointer) {
        LLVMValueRef test = LLVMGetUser(use);
        if (LLVMIsAICmpInst(test) && LLVMIsNull(LLVMGetOperand(test, 1)) && is_inside(search, test))
            return true;
    }
    return false;
}

// The word that a load, store or lock operation uses, or NULL.
static struct word *find_word(struct search *search, LLVMValueRef instruction, LLVMTypeRef type)
{
    access_list accesses = {0};
    accesses_of(instruction, &accesses);
    struct access access = accesses.count ? accesses.items[0] : (struct access){0};
    free(accesses.items);
    if (!access.pointer || access.size > sizeof(uint32_t) || is_volatile(instruction))
        return NULL;
    struct linear at = value_as_linear(access.pointer, NULL);
    LLVMValueRef base = at.base ? first_equal(search, at.base) : NULL;
    if (!base || is_tested_for_null(search, at.base) ||
        (type &&
         (LLVMIsAAllocaInst(ir_base_of(base)) || LLVMGetAlignment(instruction) < access.size)))
        return NULL;
    FOR_EACH (word, search->words)
        if (word->base == base && word->offset == at.offset && word->type == type)
            return word;
    struct word *word = NEW(struct word);
    *word = (struct word){.base = base, .offset = at.offset, .type = type, .access = access};
    PUSH(search->words, word);
    return word;
}

static bool is_safe_arithmetic(LLVMValueRef value)
{
    switch (LLVMGetInstructionOpcode(value)) {
    case LLVMGetElementPtr:
    case LLVMAdd:
    case LLVMSub:
    case LLVMMul:
    case LLVMShl:
    case LLVMLShr:
    case LLVMAnd:
    case LLVMZExt:
    case LLVMSExt:
    case LLVMPtrToInt:
        return true;
    default:
        return false;
    }
}

static bool is_same_arithmetic(const struct search *search, LLVMValueRef a, LLVMValueRef b)
{
    if (ir_opcode(a) != ir_opcode(b) || LLVMTypeOf(a) != LLVMTypeOf(b) ||
        LLVMGetNumOperands(a) != LLVMGetNumOperands(b) ||
        (LLVMIsAGetElementPtrInst(a) &&
         LLVMGetGEPSourceElementType(a) != LLVMGetGEPSourceElementType(b)))
        return false;
    for (int i = 0; i < LLVMGetNumOperands(a); i++)
        if (first_equal(search, LLVMGetOperand(a, i)) != first_equal(search, LLVMGetOperand(b, i)))
            return false;
    return true;
}

static void visit_arithmetic(struct search *search, LLVMValueRef value)
{
    for (int i = 0; i < LLVMGetNumOperands(value); i++)
        if (!first_equal(search, LLVMGetOperand(value, i)))
            return;
    FOR_EACH (earlier, search->arithmetic) {
        if (is_same_arithmetic(search, earlier, value)) {
            map_put(&search->fixed, value, earlier);
            return;
        }
    }
    map_put(&search->fixed, value, value);
    PUSH(search->arithmetic, value);
}

static void visit(struct search *search, const struct piece *piece, LLVMValueRef instruction,
                  bool keeps_locks)
{
    struct word *word = NULL;
    if (LLVMIsALoadInst(instruction))
        word = find_word(search, instruction, LLVMTypeOf(instruction));
    else if (LLVMIsAStoreInst(instruction))
        word = find_word(search, instruction, LLVMTypeOf(LLVMGetOperand(instruction, 0)));
    else if (instruction == piece->lock && keeps_locks)
        word = find_word(search, instruction, NULL);
    else if (is_safe_arithmetic(instruction))
        visit_arithmetic(search, instruction);
    if (!word)
        return;
    map_put(&search->word_of, instruction, word);
    PUSH(word->users, instruction);
    if (!LLVMIsAStoreInst(instruction))
        word->frequency += survey_frequency(piece->block, search->region->pieces.items[0]->block);
    if (LLVMIsALoadInst(instruction) && !is_written(search, word, true))
        map_put(&search->fixed, instruction, word->users.items[0]);
}

static LLVMValueRef read_early(struct search *search, struct word *word);

// The same value, computed at the region's start.
static LLVMValueRef compute_early(struct search *search, LLVMValueRef value)
{
    if (!is_inside(search, value))
        return value;
    value = first_equal(search, value);
    if (LLVMIsALoadInst(value))
        return read_early(search, map_get(&search->word_of, value));
    LLVMValueRef copy = map_get(&search->early, value);
    if (copy)
        return copy;
    copy = LLVMInstructionClone(value);
    for (int i = 0; i < LLVMGetNumOperands(copy); i++)
        LLVMSetOperand(copy, i, compute_early(search, LLVMGetOperand(copy, i)));
    if (LLVMIsAGetElementPtrInst(copy))
        LLVMSetIsInBounds(copy, false);
    LLVMInsertIntoBuilder(ir_at_end(search->block, value), copy);
    map_put(&search->early, value, copy);
    return copy;
}

// The address is frozen and the load volatile, so that LLVM concludes nothing from them.
static LLVMValueRef read_early(struct search *search, struct word *word)
{
    if (word->value)
        return word->value;
    LLVMValueRef base = compute_early(search, word->base), offset = ir_int32(word->offset);
    LLVMBuilderRef b = ir_at_end(search->block, word->users.items[0]);
    LLVMValueRef address =
        LLVMBuildGEP2(b, LLVMInt8Type(), LLVMBuildFreeze(b, base, ""), &offset, 1, "");
    word->value = LLVMBuildLoad2(b, word->type ? word->type : LLVMInt32Type(), address, "");
    LLVMSetVolatile(word->value, true);
    return word->value;
}

// The most often read that has not been chosen yet, or NULL.
static struct word *choose_word(const struct search *search, const struct hoisting *hoisting)
{
    struct word *best = NULL;
    double least = MAX(LOWEST_FREQUENCY, (double)FEWEST_READS / MAX(search->region->iterations, 1));
    FOR_EACH (word, search->words)
        if (word->frequency >= least && (!best || word->frequency > best->frequency) &&
            !map_get(&hoisting->locals, word->users.items[0]) && !is_written(search, word, false))
            best = word;
    return best;
}

static void hoist(struct search *search, struct word *word, struct hoisting *hoisting)
{
    LLVMValueRef function = search->survey->cfg->function;
    if (!search->block)
        hoisting->block = search->block = LLVMAppendBasicBlock(function, "early");
    LLVMValueRef value = read_early(search, word);
    LLVMValueRef local = edit_new_local(function, LLVMTypeOf(value));
    LLVMBuilderRef b = ir_at_end(search->block, value);
    LLVMBuildStore(b, value, local);
    if (!word->type)
        hoisting->lock_words =
            hoisting->lock_words ? LLVMBuildOr(b, hoisting->lock_words, value, "") : value;
    FOR_EACH (user, word->users)
        map_put(&hoisting->locals, user, local);
}

struct hoisting hoisting_plan(const struct survey *survey, const struct region *region,
                              bool keeps_locks)
{
    struct hoisting hoisting = {0};
    struct search search = {.survey = survey, .region = region};
    if (find_writers(&search))
        FOR_EACH (piece, region->pieces)
            FOR_EACH_IN_BLOCK (instruction, piece->block->ref)
                visit(&search, piece, instruction, keeps_locks);
    // The first choice asks about every word that could be chosen.
    struct word *chosen;
    for (unsigned i = 0;
         i < MOST_WORDS && (chosen = choose_word(&search, &hoisting)) && !survey->on_disjoint; i++)
        hoist(&search, chosen, &hoisting);

    FOR_EACH (word, search.words) {
        free(word->users.items);
        free(word);
    }
    free(search.words.items);
    free(search.writers.items);
    free(search.arithmetic.items);
    map_free(&search.fixed);
    map_free(&search.word_of);
    map_free(&search.early);
    return hoisting;
}

void hoisting_apply(const struct hoisting *hoisting, LLVMValueRef original, LLVMValueRef copy)
{
    LLVMValueRef local = map_get(&hoisting->locals, original);
    if (local && LLVMIsAStoreInst(copy))
        LLVMBuildStore(ir_before(copy), LLVMGetOperand(copy, 0), local);
    else if (local && LLVMIsALoadInst(copy))
        LLVMReplaceAllUsesWith(copy, LLVMBuildLoad2(ir_before(copy), LLVMTypeOf(copy), local, ""));
}

void hoisting_free(struct hoisting *hoisting)
{
    map_free(&hoisting->locals);
}
