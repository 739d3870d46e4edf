/* The options of TCP; see <sys/socket.h>. */
#ifndef BULK_NETINET_TCP_H
#define BULK_NETINET_TCP_H

#define TCP_NODELAY 1

#endif
