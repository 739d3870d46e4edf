/* picolibc's struct utimbuf, with the type that it needs and the call that takes it. */
#ifndef BULK_UTIME_H
#define BULK_UTIME_H

#include <sys/types.h>

#include_next <utime.h>

int utime(const char *, const struct utimbuf *);

#endif
