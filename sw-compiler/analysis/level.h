// How many of the analyses may prove things. Each level adds to the one before.
#ifndef BULKCC_ANALYSIS_LEVEL_H
#define BULKCC_ANALYSIS_LEVEL_H

enum analysis_level {
    ANALYSIS_NONE,
    ANALYSIS_ESCAPE,
    ANALYSIS_DELAY,
    ANALYSIS_FULL
};

#endif
