/* picolibc's <sys/stat.h>, with what it declares only for other systems. */
#ifndef BULK_SYS_STAT_H
#define BULK_SYS_STAT_H

#include_next <sys/stat.h>

#define UTIME_NOW  (-2L)
#define UTIME_OMIT (-1L)

int lstat(const char *, struct stat *);
int mknod(const char *, mode_t, dev_t);

#endif
