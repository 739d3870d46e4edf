// bulkboard --self-test: the line, all of RAM and each hart.
#ifndef BULKBOARD_SELF_TEST_H
#define BULKBOARD_SELF_TEST_H

#include "link.h"

// Prints a line for each check, and stops at the first that fails. Returns the exit status; with
// BULK_EXIT_REFUSED the test could not be made, and `error` says why.
int self_test(struct link *link, bool is_simulated, struct bulk_error *error);

#endif
