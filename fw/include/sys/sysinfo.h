/* The GNU way to count the harts. */
#ifndef BULK_SYS_SYSINFO_H
#define BULK_SYS_SYSINFO_H

int get_nprocs(void);
int get_nprocs_conf(void);

#endif
