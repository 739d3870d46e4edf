"""Which accesses bulkcc finds racy. In each program, exactly the lines marked `// racy` are."""

import json

import pytest
from tools import bulkcc

PRELUDE = """\
#include <bulk/task.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#define THREAD(name) static void *name(void *arg)
#define TASK(name) static void name(void *arg, bulk_task *later)
#define APART __attribute__((noinline)) static
#define START(t, f) pthread_create(&t, 0, f, 0)
#define JOIN(t) pthread_join(t, 0)
#define FOR(i, from, n) for (int i = from; i < n; i++)
#define START_ALL(from, n) FOR(i, from, n) pthread_create(&team[i], 0, f, (void *)i)
#define JOIN_ALL(from, n) FOR(i, from, n) JOIN(team[i])
#define TEAM(n) START_ALL(0, n); JOIN_ALL(0, n)
#define LOCK pthread_mutex_lock
#define UNLOCK pthread_mutex_unlock
#define WAIT pthread_barrier_wait(&bar)
#define COUNT(n) pthread_barrier_init(&bar, 0, n)
#define GO(f) bulk_schedule(f, 0, 0)
#define RUN int main(void) { bulk_run_tasks(root, 0); return x; }
static int x, y, z, n, a[256];
static pthread_t t, u, team[64];
static pthread_mutex_t m, other;
static pthread_barrier_t bar;
#define GIVE(i, p) pthread_create(&team[i], 0, f, p)
static struct job { int id, sum, *own; } jobs[64];
"""

THREADS = {
    "figure 6: before the start, between, after the join": """
        THREAD(f) { x = 1;
            y = 1; // racy
            z = 1; return 0; }
        int main(void) { x = 2; START(t, f);
            y = 2; // racy
            JOIN(t); return z; }""",
    "a count that a loop over the options has set": """
        THREAD(f) { a[(int)arg] = 1; return 0; }
        int main(int c, char **v) {
            for (;;) { int o = getopt(c, v, "n:"); if (o < 0) break;
                switch (o) { case 'n': n = atoi(optarg); break; case '?': exit(1); } }
            TEAM(n); return a[1]; }""",
    "a tally of the threads that were started": """
        THREAD(f) { return (void *)x; }
        int main(void) { int count = 0;
            for (int left = rand(); left > 0; left -= rand()) GIVE(count++, 0);
            JOIN_ALL(0, count); x = 1; }""",
    "a tally that is one short": """
        THREAD(f) { return (void *)x; } // racy
        int main(void) { int count = 0, last = 0;
            for (int left = rand(); left > 0; left -= rand()) GIVE(last = count++, 0);
            JOIN_ALL(0, last);
            x = 1; } // racy""",
    "a tally that a break leaves behind": """
        THREAD(f) { return (void *)x; } // racy
        int main(void) { int count = 0;
            for (int left = rand(); left > 0; left--, count++) {
                GIVE(count, 0); if (rand()) break; }
            JOIN_ALL(0, count);
            x = 1; } // racy""",
    "a start that is tried again after a failure": """
        THREAD(f) { a[(int)arg] = x; return 0; }
        int main(void) { FOR(i, 0, 4) if (GIVE(i, (void *)i)) { perror(0); GIVE(i, (void *)i); }
            JOIN_ALL(0, 4); x = 1; return a[2]; }""",
    "a start that is repeated after a success": """
        THREAD(f) { return (void *)x; } // racy
        int main(void) { if (!START(t, f)) START(t, f); JOIN(t);
            x = 1; } // racy""",
    "a join between a failure and the next try": """
        THREAD(f) { return (void *)x; } // racy
        int main(void) { if (START(t, f)) { JOIN(t); START(t, f);
            x = 1; } } // racy""",
    "a write that others only read": """
        THREAD(f) { return (void *)x; } // racy
        int main(void) { START(t, f);
            x = 1; // racy
            JOIN(t); }""",
    "a structure's literal gives no pointer away": """
        struct text { int *words, a, b, c, d; };
        static struct text shared;
        static void open(struct text *text) { *text = (struct text){malloc(40)}; }
        THREAD(f) { struct text *own = malloc(sizeof *own); open(own); FOR(i, 0, 9)
            own->words[i] = rand();
            return (void *)own->a; }
        int main(void) { open(&shared); TEAM(4); }""",
    "reads alone": """
        THREAD(f) { return (void *)x; }
        int main(void) { x = rand(); TEAM(4); }""",
    "one thread at a time": """
        THREAD(f) { x++; return 0; }
        int main(void) { FOR(i, 0, 9) { START(t, f); JOIN(t); } return x; }""",
    "a join on one path": """
        THREAD(f) { x = 1; return 0; } // racy
        int main(void) { START(t, f); if (rand()) JOIN(t);
            return x; } // racy""",
    "an overwritten handle": """
        THREAD(f) { x = 1; return 0; } // racy
        THREAD(g) { return 0; }
        int main(void) { START(t, f); START(t, g); JOIN(t);
            return x; } // racy""",
    "one handle for many threads": """
        THREAD(f) { return (void *)x; } // racy
        int main(void) { FOR(i, 0, 9) START(t, f); JOIN(t);
            x = 1; } // racy""",
    "loops with a bound in a variable": """
        THREAD(f) { return (void *)x; }
        int main(void) { n = rand(); TEAM(n); x = 1; }""",
    "a shorter loop of joins": """
        THREAD(f) { return (void *)x; } // racy
        int main(void) { START_ALL(0, 4); JOIN_ALL(0, 3);
            x = 1; } // racy""",
    "a bound that changes": """
        THREAD(f) { return (void *)x; } // racy
        int main(void) { n = rand(); START_ALL(0, n); n--; JOIN_ALL(0, n);
            x = 1; } // racy""",
    "a loop of joins that breaks": """
        THREAD(f) { return (void *)x; } // racy
        int main(void) { START_ALL(0, 4); FOR(i, 0, 4) { if (rand()) break; JOIN(team[i]); }
            x = 1; } // racy""",
    "a grandchild outlives the join": """
        THREAD(g) { return (void *)x; } // racy
        THREAD(f) { START(u, g); return 0; }
        int main(void) { x = 2; START(t, f); JOIN(t);
            x = 1; } // racy""",
    "a start in a callee": """
        THREAD(f) { return (void *)x; } // racy
        APART void start(void) { START(t, f); }
        int main(void) { x = 2; start();
            x = 1; } // racy""",
    "longjmp back before the start": """
        static jmp_buf again;
        THREAD(f) { return (void *)x; } // racy
        int main(void) { setjmp(again);
            x = 1; // racy
            START(t, f); longjmp(again, 1); }""",
}

LOCKS = {
    "one lock, through a call": """
        APART void add(void) { x++; }
        THREAD(f) { LOCK(&m); add(); UNLOCK(&m);
            y++; return 0; } // racy
        int main(void) { TEAM(4); }""",
    "different locks": """
        THREAD(f) { LOCK(&m);
            x++; // racy
            UNLOCK(&m); return 0; }
        int main(void) { START(t, f); LOCK(&other);
            x++; // racy
            UNLOCK(&other); }""",
    "a callee unlocks": """
        APART void leave(void) { UNLOCK(&m); }
        THREAD(f) { LOCK(&m); y++; leave();
            x++; return 0; } // racy
        int main(void) { TEAM(4); }""",
    "a lock in each element": """
        static struct { pthread_mutex_t lock; int own, neighbours; } cells[9];
        THREAD(f) { int i = rand() % 8; LOCK(&cells[i].lock);
            cells[i].own++;
            cells[rand() % 8].neighbours++; // racy
            UNLOCK(&cells[i].lock); return 0; }
        int main(void) { TEAM(4); }""",
    "any lock of an array": """
        static pthread_mutex_t locks[8];
        THREAD(f) { int i = rand() % 8; LOCK(&locks[i]);
            x++; // racy
            UNLOCK(&locks[i]); return 0; }
        int main(void) { TEAM(4); }""",
    "trylock watches the lock": """
        THREAD(f) { LOCK(&m); return 0; } // racy
        int main(void) { START(t, f);
            return pthread_mutex_trylock(&m); } // racy""",
}

PHASES = {
    "two phases in a loop": """
        THREAD(f) { int sum = 0; FOR(i, 0, 9) {
            if (!arg) x = i; // racy
            WAIT; sum += x; WAIT; } return (void *)sum; }
        int main(void) { n = rand(); COUNT(n); TEAM(n); }""",
    "threads that are never joined": """
        THREAD(f) { a[(int)arg] = 1; WAIT; return (void *)a[0]; }
        int main(void) { COUNT(4); FOR(i, 0, 4) pthread_create(&t, 0, f, (void *)i); }""",
    "two batches that are never joined": """
        THREAD(f) { a[(int)arg] = 1; // racy
            WAIT; return (void *)a[0]; } // racy
        int main(void) { COUNT(4);
            while (rand()) FOR(i, 0, 4) pthread_create(&t, 0, f, (void *)i); }""",
    "one barrier in a loop": """
        THREAD(f) { int sum = 0; FOR(i, 0, 9) {
            if (!arg) x = i; // racy
            WAIT;
            sum += x; } // racy
            return (void *)sum; }
        int main(void) { COUNT(4); TEAM(4); }""",
    "more threads than the count": """
        THREAD(f) {
            if (!arg) x = 1; // racy
            WAIT;
            return (void *)x; } // racy
        int main(void) { COUNT(2); TEAM(4); }""",
    "different calls of one round": """
        THREAD(f) { y = 1; WAIT;
            x = 1; return 0; } // racy
        int main(void) { COUNT(2); START(t, f); WAIT; int seen = y;
            return seen + x; } // racy""",
    "a thread that does not wait": """
        THREAD(f) { WAIT;
            return (void *)x; } // racy
        int main(void) { COUNT(4); START_ALL(0, 4);
            x = 1; } // racy""",
}

SLICES = {
    "by number, main included": """
        THREAD(f) { a[(int)arg]++; return 0; }
        int main(void) { n = rand(); START_ALL(1, n); f(0); JOIN_ALL(1, n); }""",
    "main takes a thread's number": """
        THREAD(f) { a[(int)arg]++; return 0; } // racy
        int main(void) { START_ALL(0, 4); f(0); JOIN_ALL(0, 4); }""",
    "a neighbour's element": """
        THREAD(f) { a[(int)arg] = a[(int)arg + 1]; return 0; } // racy
        int main(void) { TEAM(4); }""",
    "blocks": """
        THREAD(f) { FOR(i, (int)arg * 8, (int)arg * 8 + 8) a[i]++; return 0; }
        int main(void) { TEAM(4); }""",
    "blocks that overlap": """
        THREAD(f) { FOR(i, (int)arg * 8, (int)arg * 8 + 9) a[i]++; return 0; } // racy
        int main(void) { TEAM(4); }""",
    "in turn": """
        THREAD(f) { for (int i = (int)arg; i < 256; i += n) a[i]++; return 0; }
        int main(void) { n = rand(); TEAM(n); }""",
    "in turn, with too short a step": """
        THREAD(f) { for (int i = (int)arg; i < 256; i += 3) a[i]++; return 0; } // racy
        int main(void) { TEAM(4); }""",
    "by pointer": """
        THREAD(f) { ++*(int *)arg; return 0; }
        int main(void) { FOR(i, 0, 4) pthread_create(&team[i], 0, f, &a[i]); JOIN_ALL(0, 4); }""",
    "two batches at once": """
        THREAD(f) { a[(int)arg]++; return 0; } // racy
        int main(void) { while (rand()) START_ALL(0, 4); }""",
}

HANDOVERS = {
    "an element, filled before the start and read after the join": """
        THREAD(f) { struct job *job = arg; job->sum += job->id; return 0; }
        int main(void) { n = rand();
            FOR(i, 0, n) { jobs[i].id = rand(); GIVE(i, &jobs[i]); }
            FOR(i, 0, n) { JOIN(team[i]); x += jobs[i].sum; } }""",
    "an element that is filled too late": """
        THREAD(f) { return (void *)((struct job *)arg)->id; } // racy
        int main(void) { FOR(i, 0, 4) { GIVE(i, &jobs[i]);
            jobs[i].id = 1; } } // racy""",
    "an element that is read too early": """
        THREAD(f) { ((struct job *)arg)->sum = 1; return 0; } // racy
        int main(void) { FOR(i, 0, 4) GIVE(i, &jobs[i]); FOR(i, 0, 4) {
            x += jobs[i].sum; // racy
            JOIN(team[i]); } }""",
    "the element of an earlier round": """
        THREAD(f) { return (void *)((struct job *)arg)->id; } // racy
        int main(void) { FOR(i, 1, 4) {
            jobs[i - 1].id = 1; // racy
            GIVE(i, &jobs[i]); } }""",
    "a number in the element": """
        THREAD(f) { a[((struct job *)arg)->id]++; return 0; }
        int main(void) { FOR(i, 0, 4) { jobs[i].id = i; GIVE(i, &jobs[i]); } JOIN_ALL(0, 4); }""",
    "a number that the thread changes": """
        THREAD(f) { struct job *job = arg; job->id /= 2;
            a[job->id]++; return 0; } // racy
        int main(void) { FOR(i, 0, 4) { jobs[i].id = i; GIVE(i, &jobs[i]); } JOIN_ALL(0, 4); }""",
    "one number for all": """
        THREAD(f) { a[*(int *)arg]++; return 0; } // racy
        int main(void) { FOR(i, 0, 4) {
            x = i; // racy
            GIVE(i, &x); } JOIN_ALL(0, 4); }""",
    "a new object for each thread": """
        THREAD(f) { struct job *job = arg; job->sum++; job->own[rand()]++; return 0; }
        int main(void) { while (rand()) { struct job *job = calloc(1, sizeof *job);
            int *own = malloc(999); own[0] = 1; job->own = own; GIVE(0, job); } }""",
    "a new object that its creator goes on using": """
        THREAD(f) { ++*(int *)arg; return 0; } // racy
        int main(void) { while (rand()) { int *own = malloc(4); *own = 0; GIVE(0, own);
            *own = 1; } } // racy""",
    "a new object for two threads": """
        THREAD(f) { ++*(int *)arg; return 0; } // racy
        int main(void) { int *own = calloc(1, 4);
            FOR(i, 0, n + 2) GIVE(i, own); }""",
    "one buffer in every new object": """
        THREAD(f) { int *own = ((struct job *)arg)->own;
            ++*own; return 0; } // racy
        int main(void) { int *own = calloc(1, 4);
            while (rand()) { struct job *job = malloc(sizeof *job);
                job->own = own; GIVE(0, job); } }""",
    "what a thread makes, and publishes for after its join": """
        APART int *make(void) { return calloc(9, 4); }
        THREAD(f) { int *own = make(); own[rand()]++; jobs[(int)arg].own = own; return 0; }
        int main(void) { TEAM(4); return *jobs[0].own; }""",
    "what a thread makes, and publishes at once": """
        THREAD(f) { int *own = malloc(4); // racy
            jobs[0].own = own; // racy
            ++*own; // racy
            return (void *)*jobs[n].own; } // racy
        int main(void) { TEAM(4); }""",
}

UNSEEN_CODE = {
    "no thread at all": """
        static int order(const void *p, const void *q) { return x++; }
        int main(void) { int *p = (int *)((uintptr_t)calloc(9, 9) & ~3); atexit((void *)order);
            return ++*p + x; }""",
    "an unlisted call while main is alone": """
        THREAD(f) { return (void *)x; }
        int main(void) { tmpnam((char *)&x); x++; TEAM(4); x++; }""",
    "a handler": """
        static void handler(int number) { x = 1; } // racy
        int main(void) { signal(SIGINT, handler); // racy
            return x; } // racy""",
    "a thread that a callback starts": """
        THREAD(f) { return (void *)x; } // racy
        __attribute__((constructor)) static void early(void) { START(t, f); } // racy
        int main(void) { x = 1; } // racy""",
    "a bounded index stays in its member": """
        static struct { int row[8], after; } s;
        THREAD(f) { s.row[rand() & 7] = 1; FOR(i, 0, 8) s.row[i] = 0; return 0; }
        int main(void) { START(t, f); return s.after; }""",
    "any other may leave it": """
        static struct { int row[8], after; } s;
        THREAD(f) { s.row[rand() & 15] = 1; return 0; } // racy
        int main(void) { START(t, f); return s.after; } // racy""",
    "a barrier whose team may be empty": """
        THREAD(f) { WAIT; return 0; }
        THREAD(g) { int seen = x; // racy
            WAIT; return (void *)seen; }
        int main(void) { n = rand(); COUNT(n); START(t, g); START_ALL(2, n); WAIT;
            x = 1; } // racy""",
}

WRITER_AND_READER = """
    TASK(nothing) {}
    TASK(writer) { x = 1; } %s
    TASK(reader) { y = x; } %s
"""
BETWEEN = "bulk_task *p = GO(nothing); bulk_before(w, p); bulk_before(p, r);"
BOTH = "bulk_task *w = GO(writer), *r = GO(reader);"
PARENT = "bulk_task *r = GO(reader), *p = bulk_schedule(parent, 0, %s); bulk_before(p, r);"
HOLDS_BACK = "TASK(parent) { bulk_before(GO(writer), later); }"

# The root's body, other tasks, and whether the writer and the reader are ordered.
SCHEDULES = {
    "an edge": (BOTH + "bulk_before(w, r);", "", True),
    "no edge": (BOTH, "", False),
    "a conditional edge": (BOTH + "if (rand()) bulk_before(w, r);", "", False),
    "through a third": (BOTH + BETWEEN, "", True),
    "through a while loop": (BOTH + f"while (rand()) {{ {BETWEEN} }}", "", False),
    "through a do loop": (BOTH + f"do {{ {BETWEEN} }} while (rand());", "", True),
    "different branches": (
        "if (rand()) GO(writer); else { rand(); GO(reader); srand(1); }",
        "",
        True,
    ),
    "a subtask before later": (PARENT % "r", HOLDS_BACK, True),
    "later not passed": (PARENT % "0", HOLDS_BACK, False),
    "later not used": (PARENT % "r", "TASK(parent) { GO(writer); }", False),
    "a subtask of an unordered task": ("GO(parent); GO(reader);", HOLDS_BACK, False),
    "a subtask of a later task": (
        "bulk_task *r = GO(reader); bulk_before(r, GO(parent));",
        HOLDS_BACK,
        True,
    ),
    "a schedule in a callee": (
        "GO(reader); more();",
        "APART void more(void) { GO(writer); }",
        False,
    ),
}

TASKS = {
    "figure 5: each phase is parallel only with itself": """
        TASK(phase1) { int seen = y;
            x = seen; } // racy
        TASK(phase2) { int seen = x;
            y = seen; } // racy
        TASK(barrier) { z = x + y; }
        TASK(end) { z = x + y; }
        TASK(step) { if ((int)arg == 100) return;
            z++;
            bulk_task *next = bulk_schedule(step, (char *)arg + 1, later), *b = GO(barrier);
            bulk_before(next, later);
            FOR(i, 0, 4) { bulk_task *one = GO(phase1), *two = GO(phase2);
                bulk_before(one, b); bulk_before(b, two); bulk_before(two, next); } }
        TASK(root) { bulk_task *e = GO(end); bulk_before(bulk_schedule(step, 0, e), e); }
        RUN""",
    "a chain through a loop": """
        TASK(link_) { x++; }
        TASK(root) { bulk_task *last = 0;
            FOR(i, 0, 9) { bulk_task *next = GO(link_); bulk_before(last, next); last = next; } }
        RUN""",
    "edges within a round only": """
        TASK(writer) { x = 1; } // racy
        TASK(reader) { if (x) abort(); } // racy
        TASK(root) { FOR(i, 0, 9) { bulk_task *w = GO(writer); bulk_before(w, GO(reader)); } }
        RUN""",
}


def meeting(body, count="4", set_up=""):
    """A writer and its readers, who meet at a barrier with this body."""
    return f"""
        static struct {{ pthread_mutex_t lock; pthread_cond_t all; int count, size, round; }} *b;
        #define SLEEP pthread_cond_wait(&b->all, &b->lock)
        #define WAKE pthread_cond_broadcast(&b->all)
        static void meet(void) {{ LOCK(&b->lock); {" ".join(body.split())} UNLOCK(&b->lock); }}
        THREAD(f) {{ meet();
            return (void *)x; }} %s
        int main(void) {{ n = rand(); b = calloc(1, sizeof *b); b->size = {count}; {set_up}
            START_ALL(1, {"4" if count.isdigit() else "n"});
            x = 1; %s
            meet(); JOIN_ALL(1, {"4" if count.isdigit() else "n"}); }}"""


BY_ROUND = """int round = b->round;
    if (++b->count == b->size) { b->count = 0; b->round++; WAKE; }
    else while (round == b->round) SLEEP;"""
BY_SIGNAL = "b->count++; if (b->count >= b->size) { b->count = 0; WAKE; } else SLEEP;"
COUNTING_DOWN = """int round = b->round;
    if (--b->count) do SLEEP; while (b->round == round);
    else { b->round = !round; b->count = b->size; WAKE; }"""

BARRIERS = {
    "by its round": meeting(BY_ROUND),
    "of a size read at run time": meeting(BY_ROUND, "n"),
    "by its signal": meeting(BY_SIGNAL),
    "that counts down": meeting(COUNTING_DOWN, "n", "b->count = n;"),
    "that tests before it counts": meeting(BY_ROUND.replace("++b->count ==", "b->count++ + 1 ==")),
}
NO_BARRIERS = {
    "too small": meeting(BY_ROUND, "3"),
    "one short at run time": meeting(BY_ROUND, "n - 1"),
    "that starts above zero": meeting(BY_ROUND, set_up="b->count = 1;"),
    "that starts again above zero": meeting(BY_ROUND.replace("count = 0", "count = 1")),
    "that counts down from too few": meeting(COUNTING_DOWN, set_up="b->count = 3;"),
    "that counts down to one": meeting(
        COUNTING_DOWN.replace("--b->count", "--b->count != 1"), set_up="b->count = 4;"
    ),
    "that counts twice": meeting(BY_ROUND.replace("++b->count", "(b->count += 2)")),
    "that is released early": meeting(BY_ROUND.replace("== b->size", "== b->size || y")),
    "that is released by all but the last": meeting(BY_ROUND.replace("== b->size", "!= b->size")),
    "whose size may not be set": meeting(BY_SIGNAL, "0", "if (n) b->size = 4;"),
    "whose waiter may not wait": meeting(BY_ROUND.replace("== b->round", "== b->round && !y")),
    "whose waiter signals": meeting(BY_SIGNAL.replace("else SLEEP;", "else { WAKE; SLEEP; }")),
    "whose waiter has a time limit": meeting(
        BY_SIGNAL.replace("SLEEP", "pthread_cond_timedwait(&b->all, &b->lock, (void *)a)")
    ),
    "that another signals": meeting(BY_SIGNAL).replace("meet(); JOIN", "WAKE; meet(); JOIN"),
    "whose round another moves on": meeting(BY_ROUND).replace(
        "meet(); JOIN", "LOCK(&b->lock); b->round++; UNLOCK(&b->lock); meet(); JOIN"
    ),
    "whose waiter is cancelled": meeting(BY_ROUND).replace(
        "meet(); JOIN", "pthread_cancel(team[1]); meet(); JOIN"
    ),
}


def pool(wait="while (!jobs_left && !stops)", idling="", main="%s", locks=True):
    """Main starts the pool, sets x up, and hands it work that reads x."""
    handover = "LOCK(&m); jobs_left++; UNLOCK(&m);" if locks else "jobs_left++;"
    return f"""
        static pthread_cond_t more; static int jobs_left, stops, idlers;
        APART int job(void) {{
            return x; }} %s
        THREAD(f) {{ for (int sum = 0;; sum += job()) {{ LOCK(&m); {idling}
            {wait} pthread_cond_wait(&more, &m);
            if (stops) {{ UNLOCK(&m); return (void *)sum; }} jobs_left--; UNLOCK(&m); }} }}
        #define HAND_OVER {handover} pthread_cond_signal(&more);
        int main(void) {{ START_ALL(0, 4);
            {main % "x = 1;"} %s
            HAND_OVER }}"""


POOLS = {
    "that waits for a count": pool(),
    "that counts its idle threads": pool("while (!jobs_left) idlers++,"),
    "that waits for a number to change": pool("while (jobs_left == sum)"),
}
NO_POOLS = {
    "that has work already": pool(main="HAND_OVER %s"),
    "that is set up for each batch": pool(main="FOR(i, 0, 9) { %s HAND_OVER }"),
    "that starts with work": pool().replace("jobs_left, stops", "jobs_left = 1, stops"),
    "that gives itself work": pool(idling="jobs_left += y;"),
    "that waits only once": pool("FOR(i, 0, 2) if (!jobs_left)"),
    "that is told without the lock": pool(locks=False),
}


def racy_lines(folder, text, *options):
    source, report = folder / "a.c", folder / "report.json"
    source.write_text(PRELUDE + "#line 1\n" + text + "\n")
    bulkcc("-w", "--sc=fences", f"--report={report}", *options, source, "-o", folder / "a.elf")
    return {race["line"] for race in json.loads(report.read_text())["race_list"]}


def marked_lines(text):
    return {number for number, line in enumerate(text.split("\n"), 1) if "// racy" in line}


PROGRAMS = THREADS | LOCKS | PHASES | SLICES | HANDOVERS | UNSEEN_CODE | TASKS


@pytest.mark.parametrize("name", PROGRAMS)
def test_races(tmp_path, name):
    assert racy_lines(tmp_path, PROGRAMS[name]) == marked_lines(PROGRAMS[name])


def assert_order(folder, text, is_ordered):
    """Only the two lines that end in `%s` are looked at."""
    lines = marked_lines(text.replace("%s", "// racy"))
    assert racy_lines(folder, text.replace("%s", "")) & lines == (set() if is_ordered else lines)


@pytest.mark.parametrize("name", BARRIERS | NO_BARRIERS)
def test_a_barrier_of_a_mutex_and_a_condition(tmp_path, name):
    assert_order(tmp_path, (BARRIERS | NO_BARRIERS)[name], name in BARRIERS)


@pytest.mark.parametrize("name", POOLS | NO_POOLS)
def test_the_set_up_for_a_pool(tmp_path, name):
    assert_order(tmp_path, (POOLS | NO_POOLS)[name], name in POOLS)


@pytest.mark.parametrize("name", SCHEDULES)
def test_schedules(tmp_path, name):
    root, others, ordered = SCHEDULES[name]
    mark = "" if ordered else "// racy"
    text = WRITER_AND_READER % (mark, mark) + f"{others}\nTASK(root) {{ {root} }}\nRUN"
    assert racy_lines(tmp_path, text) == marked_lines(text)


def test_each_level_adds_its_analyses(tmp_path):
    text = """static int mine;
        TASK(first) { x = 1; }
        TASK(second) { x = 2; }
        TASK(root) { bulk_task *one = GO(first); bulk_before(one, GO(second)); }
        int main(void) { mine = rand();
            x = 3;
            bulk_run_tasks(root, 0); }"""
    levels = {"none": {2, 3, 4, 5, 6, 7}, "escape": {2, 3, 6}, "delay": {2, 3}, "full": set()}
    assert {level: racy_lines(tmp_path, text, f"--analysis={level}") for level in levels} == levels
