// Routes: ways to pass an address along that give the same address back. A points-to analysis must
// follow each, or know that it cannot. `$p` goes in and `$q` comes out; both point to a `$T`.
#include "spelling.h"

#define THREAD_THAT(ends) "static void *echo$N(void *p) { " ends "; }"
#define JOINED_BY(join)                                                                            \
    "pthread_t thread$N;\nvoid *result$N;\npthread_create(&thread$N, NULL, echo$N, $p);\n" join    \
    ";\n$T *$q = result$N;"

static const struct form routes[] = {
    {{"route: variable"}, "$T *$q = $p;"},

    // Choices
    {{"route: branch with a local"}, "$T decoy$N = {0}, *$q = &decoy$N;\nif (!z) $q = $p;"},
    {{"route: select with a local"}, "$T decoy$N = {0}, *$q = z ? &decoy$N : $p;"},
    {{"route: select with a global"}, "$T *$q = z ? &decoy$N : $p;", "static $T decoy$N;"},
    {{"route: table"}, "$T *table$N[3] = {NULL, $p, NULL}, *$q = table$N[z + 1];"},
    {{"route: list"},
     "struct link last$N = {NULL, $p}, first$N = {&last$N, NULL}, *at$N = &first$N;\n"
     "while (at$N->next) at$N = at$N->next;\n$T *$q = at$N->pointer;"},

    // Arithmetic
    {{"route: past the end and back"}, "$T *end$N = $p + (z + 1), *$q = end$N - 1;"},
    {{"route: bytes"}, "$T *$q = ($T *)((char *)$p + z);"},
    {{"route: integer"}, "$T *$q = ($T *)((uintptr_t)$p ^ z);"},
    {{"route: distance from another object"},
     "volatile uintptr_t distance$N = (uintptr_t)$p - (uintptr_t)&anchor$N;\n"
     "$T *$q = ($T *)((uintptr_t)&anchor$N + distance$N);",
     "static char anchor$N;"},
    {{"route: two halves"},
     "volatile uint16_t low$N = (uintptr_t)$p, high$N = (uintptr_t)$p >> 16;\n"
     "$T *$q = ($T *)((uintptr_t)high$N << 16 | low$N);"},
    {{"route: double", IN_SETUP},
     "volatile double real$N = (uintptr_t)$p;\n$T *$q = ($T *)(uintptr_t)real$N;"},
    {{"route: union"},
     "volatile union { void *pointer; uintptr_t number; } pun$N = {$p};\n"
     "$T *$q = ($T *)pun$N.number;"},

    // Memory
    {{"route: global"}, "slot$N = $p;\n$T *$q = slot$N;", "static $T *slot$N;"},
    {{"route: thread-local"}, "slot$N = $p;\n$T *$q = slot$N;", "static _Thread_local $T *slot$N;"},
    {{"route: memcpy"}, "$T *from$N = $p, *$q;\nmemcpy(&$q, &from$N, sizeof $q + z);"},
    {{"route: copy of a structure"},
     "struct link from$N[2] = {{NULL, $p}}, to$N[2];\nto$N[z] = from$N[z];\n"
     "$T *$q = to$N[z].pointer;"},
    {{"route: copy of a large structure"},
     "struct parcel from$N = {.pointer = $p}, to$N[2];\nto$N[z] = from$N;\n"
     "$T *$q = to$N[z].pointer;"},
    {{"route: byte by byte"},
     "$T *from$N = $p, *$q;\nfor (int i = z; i < (int)sizeof $q; i++)\n"
     "((char *)&$q)[i] = ((char *)&from$N)[i];"},
    {{"route: realloc", IN_SETUP},
     "void **box$N = malloc(sizeof *box$N);\n*box$N = $p;\nbox$N = realloc(box$N, 400);\n"
     "$T *$q = *box$N;\nfree(box$N);"},
    {{"route: atomic exchange"},
     "__atomic_exchange_n(&slot$N, $p, __ATOMIC_RELAXED);\n"
     "$T *$q = __atomic_load_n(&slot$N, __ATOMIC_RELAXED);",
     "static $T *slot$N;"},
    {{"route: compare and swap"},
     "$T *slot$N = NULL, *$q = NULL;\n"
     "__sync_bool_compare_and_swap(&slot$N, NULL, $p);\n"
     "__atomic_compare_exchange_n(&slot$N, &$q, NULL, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED);"},
    {{"route: wide atomic", IN_SETUP},
     "slot$N = (struct link){NULL, $p};\nstruct link copy$N = slot$N;\n$T *$q = copy$N.pointer;",
     "static _Atomic struct link slot$N;"},

    // Calls
    {{"route: call"}, "$T *$q = same$N($p);", "NOINLINE void *same$N(void *p) { return p; }"},
    {{"route: call through a pointer"},
     "$T *$q = calls$N[z]($p);",
     "static void *same$N(void *p) { return p; }\n"
     "static void *(*calls$N[2])(void *) = {same$N};"},
    {{"route: recursion"},
     "$T *$q = swap$N(NULL, $p, z + 1);",
     "NOINLINE void *swap$N(void *a, void *b, int n) { return n ? swap$N(b, a, n - 1) : a; }"},
    {{"route: out parameter"},
     "void *out$N;\ngive$N(&out$N, $p);\n$T *$q = out$N;",
     "NOINLINE void give$N(void **out, void *p) { *out = p; }"},
    {{"route: structure as a result"},
     "$T *$q = wrap$N($p).pointer;",
     "NOINLINE struct link wrap$N(void *p) { return (struct link){NULL, p}; }"},
    {{"route: structure as an argument"},
     "$T *$q = unwrap$N((struct parcel){.pointer = $p});",
     "NOINLINE void *unwrap$N(struct parcel parcel) { return parcel.pointer; }"},
    {{"route: variable arguments"},
     "$T *$q = first$N(1, (void *)$p);",
     "static void *first$N(int n, ...)\n{\nva_list list;\nva_start(list, n);\n"
     "void *p = va_arg(list, void *);\nva_end(list);\nreturn p;\n}"},
    {{"route: inline assembly"}, "$T *$q;\n__asm__(\"mv %0, %1\" : \"=r\"($q) : \"r\"($p));"},
    {{"route: naked function"},
     "$T *$q = naked$N($p);",
     "__attribute__((naked)) static void *naked$N(void *p) { __asm__(\"ret\"); }"},

    // The C library
    {{"route: result of memset"}, "$T *$q = memset($p, 0, z);"},
    {{"route: result of mempcpy"}, "$T *$q = mempcpy($p, \"\", z);"},
    {{"route: bsearch", NOT_IN_HANDLER},
     "$T *$q = bsearch(\"\", $p, 1, sizeof($T), equal$N);",
     "static int equal$N(const void *a, const void *b) { return 0; }"},
    {{"route: qsort", IN_SETUP},
     "struct link links$N[2] = {{links$N, NULL}, {NULL, $p}};\n"
     "qsort(links$N, 2, sizeof *links$N, compare_links);\n$T *$q = links$N[0].pointer;"},
    {{"route: %p", IN_SETUP},
     "char text$N[24];\nvoid *read$N;\nsnprintf(text$N, sizeof text$N, \"%p\", (void *)$p);\n"
     "sscanf(text$N, \"%p\", &read$N);\n$T *$q = read$N;"},
    {{"route: stream", IN_SETUP},
     "char buffer$N[16] = {0};\nFILE *stream$N = fmemopen(buffer$N, sizeof buffer$N, \"r+\");\n"
     "$T *from$N = $p, *$q;\nfwrite(&from$N, sizeof $q, 1, stream$N);\nfclose(stream$N);\n"
     "memcpy(&$q, buffer$N, sizeof $q);"},

    // Threads
    {{"route: pthread key", NOT_IN_HANDLER},
     "pthread_setspecific(key$N, $p);\n$T *$q = pthread_getspecific(key$N);",
     "static pthread_key_t key$N;",
     "pthread_key_create(&key$N, NULL);"},
    {{"route: tss key", NOT_IN_HANDLER},
     "tss_set(key$N, $p);\n$T *$q = tss_get(key$N);",
     "static tss_t key$N;",
     "tss_create(&key$N, NULL);"},
    {{"route: pthread_join", IN_SETUP},
     JOINED_BY("pthread_join(thread$N, &result$N)"),
     THREAD_THAT("return p")},
    {{"route: pthread_exit", IN_SETUP},
     JOINED_BY("pthread_join(thread$N, &result$N)"),
     THREAD_THAT("pthread_exit(p)")},
    {{"route: pthread_tryjoin_np", IN_SETUP},
     JOINED_BY("while (pthread_tryjoin_np(thread$N, &result$N)) sched_yield()"),
     THREAD_THAT("return p")},
    {{"route: pthread_timedjoin_np", IN_SETUP},
     JOINED_BY("pthread_timedjoin_np(thread$N, &result$N, &far_future)"),
     THREAD_THAT("return p")},
    {{"route: task", IN_SETUP},
     "bulk_run_tasks(keep$N, $p);\n$T *$q = kept$N;",
     "static void *kept$N;\nstatic void keep$N(void *p, bulk_task *later) { kept$N = p; }"},
};

const char *take_route(struct writer *w, struct site site, const char *type, const char *lvalue)
{
    const char *result = format(w, "p%d", new_number(w));
    const struct form *route = PICK(w, routes, site.given);
    const char *address = format(w, "(&%s)", lvalue);
    put(w, site.code, "%s\n",
        use_form(w, route, ARGUMENTS(['T'] = type, ['p'] = address, ['q'] = result)));
    return format(w, "(*%s)", result);
}
