// A scene is a few short pieces of code, its roles, that share a few cells and locks. It says what
// the code does, and nothing of how the C spells it or of which thread plays which role. scene.c
// makes one, enumerate.c lists what sequential consistency lets it do, and emit.c writes it as C.
//
// Scenes share nothing with each other, so each is judged by itself, however large the program.
#ifndef RACY_SCENE_H
#define RACY_SCENE_H

#include "harness_limits.h"
#include "writer.h"

enum {
    LOCKS = 2,
    MAX_DATA_CELLS = 5,
    FLAG = MAX_DATA_CELLS, // the cell that is waited for
    CELLS,
    SUM_MASK = 31,  // keeps sums small
    TRY_FAILED = 9, // what a register gets when a trylock fails
};

enum action {
    LOAD,         // reg = cell
    ACCUMULATE,   // reg = (reg + cell) & SUM_MASK
    STORE,        // cell = value
    STORE_SUM,    // cell = (reg + value) & SUM_MASK
    INCREMENT,    // cell = cell + 1, as a load and a store
    FETCH_ADD,    // reg = cell, cell += 1, atomically
    EXCHANGE,     // reg = cell, cell = value, atomically
    COMPARE_SWAP, // reg = cell, cell = value if it was 0, atomically
    POINT,        // the scene's pointer = &cell
    COPY_IN,      // registers 0 and 1 = cells 0 and 1, as one structure
    COPY_OUT,     // cells 0 and 1 = value, as one structure
    RAISE,        // the flag = 1
    WAIT,         // until the flag is 1
    BARRIER,      // of all the roles
    PAUSE,        // for a time that changes with the round
    FENCE,        // which changes no outcome
    LOCK,         // lock number `value`
    READ_LOCK,    // the same, shared with other readers
    UNLOCK,       //
    RELOCK,       // reg = 1 if locking it again is refused
    TRY_LOCKED,   // body, holding lock `value`, if that is free; otherwise reg = TRY_FAILED
    IF,           // if (reg == value) body
    REPEAT,       // body, `value` times
    CALL,         // body, in another function
};

// Which cell an access goes to.
enum selector {
    SELECT_NONE,
    SELECT_BY_REGISTER, // `other` if register `chooser` is odd
    SELECT_BY_POINTER,  // the one that the scene's pointer names; at first, cell 0
};

struct statement {
    enum action action;
    enum selector selector;
    int cell, other, chooser;
    int reg, value;
    struct statement *body, *next;
};

// What RAISE and WAIT are made of.
enum event {
    EVENT_CELL,      // a store, and a loop that polls
    EVENT_SEMAPHORE, //
    EVENT_CONDITION, // both hold lock 0, which WAIT gives up while it waits
};

// What the threads that will play a scene allow it.
struct casting {
    int most_roles;
    bool is_together;  // each role has a thread of its own, and all get there: they may wait
    bool is_symmetric; // `most_roles` threads run the same code
    bool has_handler;  // role 1 is a signal handler that interrupts role 0
};

struct scene {
    int number;
    const char *plot;
    struct casting casting;
    int role_count, cell_count, lock_count;
    struct statement *roles[MAX_ROLES];
    const struct type *types[CELLS];
    const struct lock_kind *locks[LOCKS];
    enum event event;
    bool has_flag, has_pair, has_pointer, has_barrier;
    bool warms_up; // the roles read the cells before they start, so that their loads hit
    bool has_only_plain_accesses; // and so addresses that are spelled all the more oddly

    // For each role, a bit for each role that ends before it starts.
    unsigned after[MAX_ROLES];

    // Where emit.c has put things.
    struct member *cell_members[CELLS], *lock_members[LOCKS];
    bool is_thread_local; // role 0 and its handler name their own copy of the cells
};

// A value for each register of each role, then for each cell that main can see.
enum {
    MAX_OUTCOME_WIDTH = MAX_ROLES * REGISTERS + MAX_DATA_CELLS,
    MAX_OUTCOMES = 200,
};

struct outcomes {
    int count, width;
    unsigned char values[MAX_OUTCOMES][MAX_OUTCOME_WIDTH]; // sorted
};

struct scene *scene_make(struct writer *w, struct casting casting);

// False if there are too many interleavings or outcomes. Then only the audit judges the scene.
bool scene_enumerate(const struct scene *scene, struct outcomes *outcomes);

// Writes the scene's data and roles. With `lines_up`, the roles try to start at the same moment.
void scene_emit(struct writer *w, struct scene *scene, bool lines_up);

// The statement that plays a role. It uses the variable `env`. In a symmetric scene, the expression
// `index` gives the role; otherwise it is NULL.
const char *scene_call(struct writer *w, const struct scene *scene, int role, const char *index);

// Writes the check of each round's outcome, once `after` is known.
void scene_emit_judge(struct writer *w, const struct scene *scene);

#endif
