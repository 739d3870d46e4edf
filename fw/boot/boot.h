// What the files of the boot layer share.
#ifndef BULK_FW_BOOT_H
#define BULK_FW_BOOT_H

#include <stdbool.h>

// start.S comes here on hart 0.
_Noreturn void bulk_boot(void *devicetree);

// Fills bulk_machine, or returns false.
bool bulk_devicetree_read(void *blob);

#endif
