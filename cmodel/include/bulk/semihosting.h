// The calls that a program can make on its host. The simulator serves them and the firmware makes
// them, and both take the numbers from here.
//
// A call has an operation in a0, and in a1 the address of a block of 32-bit words. A name is two
// words, its address and its length.
#ifndef BULK_SEMIHOSTING_H
#define BULK_SEMIHOSTING_H

#include <stdint.h>

// The operations of RISC-V semihosting that the firmware uses. QEMU and debuggers serve them too.
enum {
    BULK_SYS_OPEN = 0x01,
    BULK_SYS_CLOSE = 0x02,
    BULK_SYS_WRITE = 0x05,
    BULK_SYS_READ = 0x06,
    BULK_SYS_SEEK = 0x0a,
    BULK_SYS_FLEN = 0x0c,
    BULK_SYS_REMOVE = 0x0e,
    BULK_SYS_RENAME = 0x0f,
    BULK_SYS_ERRNO = 0x13,
};

// The rest of a POSIX file system, in the range that semihosting leaves to applications. Only
// bulksim serves these. Each returns a count or a handle, or else a negated error number.
//
// A path is three words: the handle of the directory at which a relative name starts, or
// BULK_HOST_CWD, and the name. An empty name stands for the handle's own file, if the flags have
// BULK_HOST_EMPTY_NAME.
enum {
    BULK_FS_OPEN = 0x100, // path, flags, mode
    BULK_FS_READ,         // handle, address, size, offset
    BULK_FS_WRITE,        // handle, address, size, offset
    BULK_FS_TRUNCATE,     // handle, size
    BULK_FS_LIST,         // handle, index, address of a bulk_host_entry; 0 past the last entry
    BULK_FS_STATUS,       // path, flags, address of a bulk_host_status
    BULK_FS_ACCESS,       // path, flags, mode as for access()
    BULK_FS_SET_MODE,     // path, flags, mode
    BULK_FS_SET_TIMES,    // path, flags, address of two bulk_host_times: access, modification
    BULK_FS_MAKE_FOLDER,  // path, flags, mode
    BULK_FS_REMOVE,       // path, flags
    BULK_FS_RENAME,       // path, path
    BULK_FS_LINK,         // path, path
    BULK_FS_READ_LINK,    // path, flags, address, size
    BULK_FS_RESOLVE,      // path, flags, address, size; writes the absolute name, with its zero
    BULK_FS_ENTER,        // path, flags; changes the working directory
    BULK_FS_IS_TERMINAL,  // 0, 1 or 2: whether that stream of the simulator is a terminal
    BULK_FS_END
};

#define BULK_HOST_CWD (-1)

// The program's own name for the folder of `bulksim --files`. It is the same wherever the folder
// is, so that the length of a path cannot change a run's cycles.
#define BULK_HOST_MOUNT "/bulksim-files"

enum {
    BULK_HOST_READ = 1 << 0,
    BULK_HOST_WRITE = 1 << 1,
    BULK_HOST_CREATE = 1 << 2,
    BULK_HOST_EXCLUSIVE = 1 << 3,
    BULK_HOST_TRUNCATE = 1 << 4,
    BULK_HOST_DIRECTORY = 1 << 5,
    BULK_HOST_NO_FOLLOW = 1 << 6,
    BULK_HOST_EMPTY_NAME = 1 << 7,
};

// Error numbers up to ERANGE are the same on every Unix. These are the others that can occur.
enum {
    BULK_HOST_LAST_COMMON_ERROR = 34,
    BULK_HOST_ENAMETOOLONG = 36,
    BULK_HOST_ENOSYS = 38,
    BULK_HOST_ENOTEMPTY = 39,
    BULK_HOST_ELOOP = 40,
    BULK_HOST_EOVERFLOW = 75,
};

// In place of the nanoseconds, for BULK_FS_SET_TIMES.
enum {
    BULK_HOST_TIME_NOW = -2,
    BULK_HOST_TIME_KEEP = -1
};

struct bulk_host_time {
    int64_t seconds, nanoseconds;
};

// Files get serial numbers from 1, in the order in which the program meets them, so runs repeat.
struct bulk_host_status {
    uint32_t serial, mode, links, size;
    struct bulk_host_time accessed, modified, changed;
};

struct bulk_host_entry {
    uint32_t serial, mode;
    char name[256];
};

#endif
