// Puts a story into words, with the names that the program's source uses.
#include "story.h"

#include <bulk/system.h>

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>

enum {
    MOST_INLINED = 16,
    MOST_BLOCKS = 16,  // that are given a name
    MOST_WAITERS = 32, // that are listed after a deadlock
    SOURCE_COLUMN = 22,
};

struct teller {
    struct run *run;
    const struct bulk_program *program;
    FILE *to;
    struct block blocks[MOST_BLOCKS];
    unsigned block_count;
    bool lacks_lines;
};

// A few words. Control characters become ?, since names come from the ELF.
__attribute__((format(printf, 1, 2))) static struct bulk_place phrase(const char *format, ...)
{
    struct bulk_place words;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words.text, sizeof words.text, format, arguments);
    va_end(arguments);
    for (char *c = words.text; *c; c++)
        *c = iscntrl((unsigned char)*c) ? '?' : *c;
    return words;
}

static const char *plural(uint64_t count, const char *suffix)
{
    return count == 1 ? "" : suffix;
}

// Names

// A place as the user sees it: the innermost line of their own, and what it has called.
struct source {
    struct bulk_place line;
    const char *library_function; // NULL if the place is not in the library
};

static struct source find_source(struct teller *teller, const struct place *place)
{
    const char *callee = NULL;
    for (size_t i = 0; i < BULK_COUNT(place->pcs) && place->pcs[i]; i++) {
        struct bulk_frame frames[MOST_INLINED];
        size_t count = bulk_program_frames(teller->program, place->pcs[i], frames, MOST_INLINED);
        if (!frames[count - 1].file && frames[count - 1].function) {
            const struct bulk_symbol *symbol =
                bulk_program_symbol_at(teller->program, place->pcs[i]);
            teller->lacks_lines = true;
            return (struct source){phrase("%s+0x%x", frames[count - 1].function,
                                          symbol ? place->pcs[i] - symbol->address : 0),
                                   callee};
        }
        for (const struct bulk_frame *frame = frames; frame < frames + count; frame++) {
            if (frame->file && !bulk_code_is_library(frame->file))
                return (struct source){phrase("%s:%d", basename(frame->file), frame->line), callee};
            callee = frame->file ? frame->function : callee;
        }
    }
    return (struct source){callee ? phrase("(library)") : phrase("0x%08x", place->pcs[0]), callee};
}

static struct bulk_place name_line(struct teller *teller, const struct place *place)
{
    return find_source(teller, place).line;
}

static struct bulk_place name_function(const struct teller *teller, uint32_t address)
{
    const struct bulk_symbol *symbol = bulk_program_symbol_at(teller->program, address);
    return symbol ? phrase("%s", symbol->name) : phrase("0x%08x", address);
}

static struct bulk_place name_thread(const struct teller *teller, unsigned id, uint32_t function)
{
    if (!teller->run->subject->has_firmware)
        return phrase("hart %u", id);
    if (id == 0 || !function)
        return phrase(id ? "thread %u" : "thread %u (main)", id);
    return phrase("thread %u (%s)", id, name_function(teller, function).text);
}

// Blocks are lettered in the order in which the story mentions them. Returns 0 for too many.
static char letter_of(struct teller *teller, const struct block *block)
{
    unsigned i = 0;
    while (i < teller->block_count && teller->blocks[i].number != block->number)
        i++;
    if (i == MOST_BLOCKS)
        return 0;
    if (i == teller->block_count || block->is_freed)
        teller->blocks[i] = *block;
    teller->block_count += i == teller->block_count;
    return (char)('A' + i);
}

// The text is empty if nothing is known to lie there.
static struct bulk_place name_known(struct teller *teller, const struct object *object,
                                    uint32_t size)
{
    const struct block *block = &object->block;
    char letter = block->number && !block->is_stack ? letter_of(teller, block) : 0;
    if (!letter)
        return bulk_program_variable(teller->program, object->address, size);
    uint32_t offset = object->address - block->address;
    return offset ? phrase("block %c+%u", letter, offset) : phrase("block %c", letter);
}

static struct bulk_place name_object(struct teller *teller, const struct object *object,
                                     uint32_t size)
{
    struct bulk_place name = name_known(teller, object, size);
    return name.text[0] ? name : phrase("0x%08x", object->address);
}

static struct bulk_place name_value(struct teller *teller, const struct object *value)
{
    if (!bulk_memory_holds(&teller->run->memory, value->address))
        return phrase("%" PRId32, (int32_t)value->address);
    struct bulk_place name = name_known(teller, value, 0);
    return name.text[0] ? phrase("&%s", name.text) : phrase("0x%08x", value->address);
}

// A lock may be the first member of something else, so it is named as the word that it starts with.
static struct bulk_place name_lock(struct teller *teller, const struct object *object)
{
    return name_object(teller, object, sizeof(uint32_t));
}

// Events

static struct bulk_place word_call(struct teller *teller, const char *function,
                                   const struct object *object)
{
    if (!object->address)
        return phrase("%s()", function);
    return phrase("%s(&%s)", function, name_lock(teller, object).text);
}

static struct bulk_place word_access(struct teller *teller, const struct event *event,
                                     const char *library_function)
{
    // bulkcc inlines the fast paths of locks.
    if (event->kind == EVENT_UPDATE && library_function && strstr(library_function, "lock"))
        return phrase("calls %s", word_call(teller, library_function, &event->object).text);
    struct bulk_place name = name_object(teller, &event->object, event->size);
    struct bulk_place value = name_value(teller, &event->value);
    struct bulk_place inside =
        library_function ? phrase(", in %s()", library_function) : (struct bulk_place){""};
    if (event->kind == EVENT_UPDATE)
        return phrase("changes %s from %s to %s%s", name.text,
                      name_value(teller, &(struct object){.address = event->old}).text, value.text,
                      inside.text);
    return phrase(event->kind == EVENT_READ ? "reads %s: %s%s" : "writes %s = %s%s", name.text,
                  value.text, inside.text);
}

static struct bulk_place word_event(struct teller *teller, const struct event *event,
                                    const char *library_function)
{
    uint32_t frequency = teller->run->subject->options.machine->clock_frequency;
    switch (event->kind) {
    case EVENT_CALL:
        return phrase(
            "calls %s",
            word_call(teller, name_function(teller, event->number).text, &event->object).text);
    case EVENT_CREATE:
        if (!event->repeats)
            return phrase("creates %s",
                          name_thread(teller, event->number, event->value.address).text);
        return phrase("creates threads %" PRIu64 " to %" PRIu64 " (%s)", event->number,
                      event->number + event->repeats,
                      name_function(teller, event->value.address).text);
    case EVENT_FREE:
        return phrase("frees %s", name_object(teller, &event->object, 0).text);
    case EVENT_EARLY_WAKE:
        return phrase("its time is up, as the other threads are held up for %.3g ms",
                      1e3 * (double)event->number / frequency);
    default:
        return word_access(teller, event, library_function);
    }
}

static struct bulk_place word_halt(struct teller *teller, const struct halt *halt)
{
    const struct run *run = teller->run;
    switch (halt->kind) {
    case HALT_PREEMPTED:
        return phrase("is preempted here");
    case HALT_POLLS:
        if (!halt->object.address)
            return phrase("waits in a loop");
        return phrase("waits in a loop that reads %s", name_lock(teller, &halt->object).text);
    case HALT_JOINS:
        return phrase("waits for thread %u to end", halt->other);
    case HALT_LOCK:
        return phrase("wants %s, which %s took at %s", name_lock(teller, &halt->object).text,
                      name_thread(teller, halt->other, 0).text,
                      name_line(teller, &halt->taken).text);
    default:
        if (!halt->function)
            return phrase(run->subject->has_firmware ? "waits" : "waits for an interrupt");
        return phrase(
            "waits in %s",
            word_call(teller, name_function(teller, halt->function).text, &halt->object).text);
    }
}

static void print_row(const struct teller *teller, const char *source, const char *words)
{
    fprintf(teller->to, "  %-*s %s\n", SOURCE_COLUMN, source, words);
}

static void print_event(struct teller *teller, const struct event *event)
{
    struct source source = find_source(teller, &event->place);
    struct bulk_place words = word_event(teller, event, source.library_function);
    if (event->omitted)
        print_row(teller, "", phrase("(%" PRIu64 " more)", event->omitted).text);
    if (event->repeats && event->kind != EVENT_CREATE)
        words = phrase("%s (%" PRIu64 " times)", words.text, event->repeats + 1);
    print_row(teller, source.line.text, words.text);
}

static void print_turn(struct teller *teller, const struct story_turn *turn)
{
    if (turn->omitted)
        fprintf(teller->to, "(%" PRIu64 " more turn%s)\n", turn->omitted,
                plural(turn->omitted, "s"));
    fprintf(teller->to, "%s\n", name_thread(teller, turn->thread, turn->function).text);
    for (unsigned i = 0; i < turn->event_count; i++)
        print_event(teller, &turn->events[i]);
    if (turn->halt.kind == HALT_ENDED)
        print_row(teller, "", "ends");
    else if (turn->halt.kind != HALT_LAST)
        print_row(teller, name_line(teller, &turn->halt.place).text,
                  word_halt(teller, &turn->halt).text);
}

// The end

static struct bulk_place word_exit(struct teller *teller, const struct culprit *culprit)
{
    struct bulk_place function = name_function(teller, culprit->address);
    if (culprit->trapped)
        return phrase("traps: %s, with mtval 0x%08x", bulk_cause_name(culprit->cause),
                      culprit->address);
    if (strstr(function.text, "assert"))
        return phrase("fails an assertion");
    if (strstr(function.text, "exit") || strstr(function.text, "Exit"))
        return phrase("exits with status %d", teller->run->status);
    return phrase("aborts");
}

static struct bulk_place word_culprit(struct teller *teller, const struct culprit *culprit)
{
    struct object object = bulk_story_object(teller->run->story, culprit->address);
    switch (teller->run->ending) {
    case ENDING_FREED_READ:
    case ENDING_FREED_WRITE:
        return phrase("%s %s, which has been freed",
                      teller->run->ending == ENDING_FREED_READ ? "reads" : "writes",
                      name_object(teller, &object, 0).text);
    case ENDING_FREED_TWICE:
        return phrase("frees %s a second time", name_object(teller, &object, 0).text);
    case ENDING_DIVISION:
        return phrase("divides by zero");
    default:
        return word_exit(teller, culprit);
    }
}

static void print_threads(struct teller *teller)
{
    struct run *run = teller->run;
    for (unsigned i = 0; i < run->live_count && i < MOST_WAITERS; i++) {
        const struct thread *thread = run->live[i];
        struct halt halt = bulk_story_find_halt(run, thread);
        struct bulk_place words =
            halt.kind == HALT_PREEMPTED ? phrase("is running") : word_halt(teller, &halt);
        bool is_abandoned = halt.kind == HALT_LOCK && !run->threads[halt.other];
        print_row(teller, name_line(teller, &halt.place).text,
                  phrase("%s %s%s", name_thread(teller, thread->id, thread->function).text,
                         words.text, is_abandoned ? " and kept when it ended" : "")
                      .text);
    }
    if (run->live_count > MOST_WAITERS)
        print_row(teller, "", phrase("(%u more threads)", run->live_count - MOST_WAITERS).text);
}

static void print_ending(struct teller *teller)
{
    const struct run *run = teller->run;
    const struct culprit *culprit = &run->culprit;
    if (run->ending == ENDING_DEADLOCK) {
        fputs("Deadlock:\n", teller->to);
        print_threads(teller);
    } else if (run->ending == ENDING_LIMIT) {
        fprintf(teller->to, "The run has not ended after %" PRIu64 " instructions:\n",
                run->state.instructions);
        print_threads(teller);
    } else if (run->ending == ENDING_RACE) {
        fputs("The run has raced, as reported above.\n", teller->to);
    } else if (run->ending == ENDING_FALSE_CLAIM) {
        fprintf(teller->to, "%s\n", bulk_audit_verdict(run->audit)->false_claim);
    } else if (culprit->is_known) {
        print_row(teller, name_line(teller, &culprit->place).text,
                  word_culprit(teller, culprit).text);
    } else {
        fprintf(teller->to, "The program exits with status %d.\n", run->status);
    }
}

static void print_blocks(struct teller *teller)
{
    for (unsigned i = 0; i < teller->block_count; i++) {
        const struct block *block = &teller->blocks[i];
        fprintf(teller->to, "Block %c is %u byte%s at 0x%08x, allocated by thread %u at %s",
                'A' + i, block->size, plural(block->size, "s"), block->address, block->allocator,
                name_line(teller, &block->allocated).text);
        if (block->is_freed)
            fprintf(teller->to, " and freed by thread %u at %s", block->freer,
                    name_line(teller, &block->freed).text);
        fputs(".\n", teller->to);
    }
}

void bulk_story_print(struct run *run, FILE *to)
{
    const struct story *story = run->story;
    struct teller teller = {run, run->subject->options.program, .to = to};
    fprintf(to, "\nThe schedule has %" PRIu64 " switch%s, with %" PRIu64 " preemption%s:\n",
            story->switches, plural(story->switches, "es"), story->preemptions,
            plural(story->preemptions, "s"));
    for (unsigned i = 0; i < story->turn_count; i++)
        print_turn(&teller, &story->turns[i]);
    print_ending(&teller);
    print_blocks(&teller);
    if (teller.lacks_lines)
        fputs("Compile with -g to see source lines.\n", to);
}
