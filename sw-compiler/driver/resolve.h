// Decides what each global name stands for, as GNU ld would if all the objects were native.
#ifndef BULKCC_DRIVER_RESOLVE_H
#define BULKCC_DRIVER_RESOLVE_H

#include "driver/objects.h"
#include "job/options.h"
#include "support/map.h"

// The sets hold interned names.
struct resolution {
    const struct link_options *options;
    struct map wanted;   // begins with what the options and scripts ask for
    struct map definer;  // the unit whose definition of a name is the one that counts
    struct map assigned; // what --defsym defines
};

// Clears `optional` in the archive members that the program needs. Then rewrites the bitcode of
// the linked units, so that joining it gives each name the meaning that the options ask for.
void resolve_symbols(struct resolution *resolution, unit_list units);

// The name on the left of --defsym's SYMBOL=EXPRESSION, interned.
const char *assigned_name(const char *assignment);

#endif
