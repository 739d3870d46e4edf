#include "histogram.h"

#include <bulk/memory.h>
#include <bulk/system.h>

#include <inttypes.h>
#include <stdlib.h>

static const struct variable *variable_of(const struct test *test, const struct location *at)
{
    static const struct variable a_register = {.size = 4};
    return at->thread == NONE ? &test->variables[at->index] : &a_register;
}

// A number as the location's type holds it.
static int64_t typed(const struct test *test, const struct location *at, int64_t value)
{
    const struct variable *type = variable_of(test, at);
    unsigned unused = 32 - 8 * type->size;
    if (value >= POINTER)
        return value;
    if (type->is_unsigned)
        return value & bulk_size_mask(type->size);
    return (int32_t)((uint32_t)value << unused) >> unused;
}

static bool evaluate(const struct test *test, int index, const int64_t *values)
{
    const struct node *node = &test->nodes[index];
    switch (node->kind) {
    case NODE_CONSTANT:
        return node->value;
    case NODE_EQUAL:
        return values[node->left] == typed(test, &test->locations[node->left], node->value);
    case NODE_NOT:
        return !evaluate(test, node->left, values);
    case NODE_AND:
        return evaluate(test, node->left, values) && evaluate(test, node->right, values);
    case NODE_OR:
        return evaluate(test, node->left, values) || evaluate(test, node->right, values);
    default:
        return !evaluate(test, node->left, values) || evaluate(test, node->right, values);
    }
}

static void print_pair(const struct test *test, int location, int64_t value, FILE *to)
{
    const struct location *at = &test->locations[location];
    if (at->thread == NONE)
        fprintf(to, "%s=", test->variables[at->index].name);
    else
        fprintf(to, "%d:x%d=", at->thread, at->index);
    if (value >= POINTER)
        fputs(test->variables[value - POINTER].name, to);
    else
        fprintf(to, "%" PRId64, typed(test, at, value));
}

// Registers by thread and number, then variables by name.
static int compare_locations(const void *first, const void *second, void *context)
{
    const struct test *test = context;
    const struct location *a = &test->locations[*(const int *)first];
    const struct location *b = &test->locations[*(const int *)second];
    if (a->thread != b->thread)
        return (unsigned)a->thread < (unsigned)b->thread ? -1 : 1;
    return a->thread == NONE ? strcmp(variable_of(test, a)->name, variable_of(test, b)->name)
                             : a->index - b->index;
}

static char *describe(const struct test *test, const int64_t *values)
{
    int order[MAX_LOCATIONS];
    size_t count = 0, size;
    for (int i = 0; i < test->location_count; i++)
        if (test->locations[i].shown)
            order[count++] = i;
    qsort_r(order, count, sizeof *order, compare_locations, (void *)test);
    char *text;
    FILE *to = open_memstream(&text, &size);
    for (size_t i = 0; i < count; i++) {
        print_pair(test, order[i], values[order[i]], to);
        fputs(i + 1 < count ? "; " : ";", to);
    }
    fclose(to);
    return text;
}

struct outcome *bulk_histogram_add(struct histogram *histogram, const struct test *test,
                                   const uint32_t *words, uint32_t base)
{
    int64_t values[MAX_LOCATIONS] = {0};
    for (int i = 0; i < test->location_count; i++)
        values[i] = typed(test, &test->locations[i], word_to_value(test, words[i], base));
    if (test->filter != NONE && !evaluate(test, test->filter, values))
        return NULL;
    char *text = describe(test, values);
    size_t at = 0;
    while (at < histogram->count && strverscmp(histogram->outcomes[at].text, text) < 0)
        at++;
    if (at < histogram->count && !strcmp(histogram->outcomes[at].text, text)) {
        histogram->outcomes[at].count++;
        free(text);
        return NULL;
    }
    struct outcome *all = bulk_reallocate(histogram->outcomes, histogram->count + 1, sizeof *all);
    memmove(all + at + 1, all + at, (histogram->count++ - at) * sizeof *all);
    all[at] = (struct outcome){text, 1, .holds = evaluate(test, test->condition, values)};
    histogram->outcomes = all;
    return &all[at];
}

bool bulk_histogram_has(const struct histogram *histogram, const char *text)
{
    for (size_t i = 0; i < histogram->count; i++)
        if (!strcmp(histogram->outcomes[i].text, text))
            return true;
    return false;
}

void bulk_histogram_free(struct histogram *histogram)
{
    for (size_t i = 0; i < histogram->count; i++) {
        free(histogram->outcomes[i].text);
        free(histogram->outcomes[i].witness.moves);
    }
    free(histogram->outcomes);
    *histogram = (struct histogram){0};
}

// With parentheses if it binds more loosely than `level`.
static void print_node(const struct test *test, int index, enum node_kind level, FILE *to)
{
    static const char *const marks[] = {
        [NODE_AND] = " /\\ ", [NODE_OR] = " \\/ ", [NODE_IMPLIES] = " => "};
    const struct node *node = &test->nodes[index];
    fputs(node->kind > level ? "(" : "", to);
    if (node->kind == NODE_CONSTANT) {
        fputs(node->value ? "true" : "false", to);
    } else if (node->kind == NODE_EQUAL) {
        print_pair(test, node->left, node->value, to);
    } else if (node->kind == NODE_NOT) {
        fputs("not (", to);
        print_node(test, node->left, NODE_IMPLIES, to);
        fputc(')', to);
    } else {
        print_node(test, node->left, node->kind == NODE_IMPLIES ? NODE_OR : node->kind, to);
        fputs(marks[node->kind], to);
        print_node(test, node->right, node->kind, to);
    }
    fputs(node->kind > level ? ")" : "", to);
}

static void print_title(const struct test *test, FILE *to)
{
    static const char *const claims[] = {"Allowed", "Forbidden", "Required"};
    fprintf(to, "Test %s %s\n", test->name, claims[test->quantifier]);
}

static void print_verdict(const struct histogram *histogram, const struct test *test,
                          bool from_runs, FILE *to)
{
    static const char *const quantifiers[] = {"exists", "~exists", "forall"};
    uint64_t with[2] = {0, 0};
    for (size_t i = 0; i < histogram->count; i++)
        with[histogram->outcomes[i].holds] += from_runs ? histogram->outcomes[i].count : 1;
    bool negated = test->quantifier == NOT_EXISTS;
    bool valid = test->quantifier == EXISTS ? with[true] > 0 : with[negated] == 0;
    fprintf(to, "%s\n%sWitnesses\nPositive: %" PRIu64 "%s Negative: %" PRIu64 "\nCondition %s (",
            valid ? "Ok" : "No", from_runs ? "\n" : "", with[!negated], from_runs ? "," : "",
            with[negated], quantifiers[test->quantifier]);
    print_node(test, test->condition, NODE_IMPLIES, to);
    fputs(!from_runs ? ")\n" : valid ? ") is validated\n" : ") is NOT validated\n", to);
    if (from_runs && test->has_mapped_accesses)
        fputs("Mapping=" MAPPED_ACCESSES "\n", to);
    if (from_runs && test->has_split_accesses)
        fputs("Mapping=" SPLIT_ACCESSES "\n", to);
    fprintf(to, "Observation %s %s %" PRIu64 " %" PRIu64 "\n\n", test->name,
            !with[true]   ? "Never"
            : with[false] ? "Sometimes"
                          : "Always",
            with[true], with[false]);
}

void bulk_histogram_print_runs(const struct histogram *histogram, const struct test *test, FILE *to)
{
    print_title(test, to);
    fprintf(to, "Histogram (%zu states)\n", histogram->count);
    for (size_t i = 0; i < histogram->count; i++) {
        const struct outcome *outcome = &histogram->outcomes[i];
        fprintf(to, "%" PRIu64 "%c> %s\n", outcome->count, outcome->holds ? '*' : ':',
                outcome->text);
    }
    print_verdict(histogram, test, true, to);
}

void bulk_histogram_print_states(const struct histogram *histogram, const struct test *test,
                                 FILE *to)
{
    print_title(test, to);
    fprintf(to, "States %zu\n", histogram->count);
    for (size_t i = 0; i < histogram->count; i++)
        fprintf(to, "%s\n", histogram->outcomes[i].text);
    print_verdict(histogram, test, false, to);
}
