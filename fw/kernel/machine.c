// What boot tells the kernel: the facts of the machine, and whom to call in the layers above.
#include "kernel/kernel.h"

struct bulk_machine bulk_machine;
struct bulk_hooks bulk_hooks;
