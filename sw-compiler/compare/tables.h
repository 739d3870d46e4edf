// Sets the cycles of two runs side by side, by function and by source line.
#ifndef BULKCC_COMPARE_TABLES_H
#define BULKCC_COMPARE_TABLES_H

#include "compare/side.h"

// Each table shows the `rows` largest differences.
void tables_print(const struct side *relaxed, const struct side *consistent, unsigned rows);

#endif
