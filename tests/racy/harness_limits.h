// The numbers on which the generator and its programs must agree.
#ifndef RACY_HARNESS_LIMITS_H
#define RACY_HARNESS_LIMITS_H

enum {
    MAX_ROLES = 4, // of a scene
    REGISTERS = 3, // of a role
    MAX_IDS = 5,   // a thread of a team has a number below this
    ENV_SLOTS = 12,
    MAX_VALUE = 63, // that an outcome can show
};

// An outcome is written with one character for each value. They are in the order of ASCII.
#define VALUE_DIGITS "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz|~"

#endif
