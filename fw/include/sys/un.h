/* The address of a local socket; see <sys/socket.h>. */
#ifndef BULK_SYS_UN_H
#define BULK_SYS_UN_H

#include <sys/socket.h>

struct sockaddr_un {
    sa_family_t sun_family;
    char sun_path[108];
};

#endif
