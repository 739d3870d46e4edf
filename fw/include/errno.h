/* picolibc's <errno.h>, with the error numbers of Linux and the GNU names of the program. */
#ifndef BULK_ERRNO_H
#define BULK_ERRNO_H

#ifndef __LINUX_ERRNO_EXTENSIONS__
#define __LINUX_ERRNO_EXTENSIONS__ 1
#endif

#include_next <errno.h>

#include <sys/cdefs.h>

#if __GNU_VISIBLE
extern char *program_invocation_name, *program_invocation_short_name;
#endif

#endif
