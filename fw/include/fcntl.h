/* picolibc's <fcntl.h>, with POSIX's advice on files. */
#ifndef BULK_FCNTL_H
#define BULK_FCNTL_H

#include_next <fcntl.h>

#define O_DSYNC     O_SYNC
#define O_RSYNC     O_SYNC
#define O_NDELAY    O_NONBLOCK
#define O_LARGEFILE 0

#ifndef SEEK_SET
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#endif

#define POSIX_FADV_NORMAL     0
#define POSIX_FADV_RANDOM     1
#define POSIX_FADV_SEQUENTIAL 2
#define POSIX_FADV_WILLNEED   3
#define POSIX_FADV_DONTNEED   4
#define POSIX_FADV_NOREUSE    5

int posix_fadvise(int, off_t, off_t, int);
int posix_fallocate(int, off_t, off_t);

#endif
