/* Where glibc keeps what picolibc has in these. */
#include <sys/cdefs.h>
#include <sys/features.h>
