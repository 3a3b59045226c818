/* What the system and the process's control groups allow. Neither hwloc nor OpenMP looks. */
#ifndef CCDX_QUOTA_H
#define CCDX_QUOTA_H

/* Each is infinite where no limit is known. */
double ccdx_quota_cpus(void);
double ccdx_quota_memory_bytes(void);  /* that all processes of the machine share */
double ccdx_quota_address_bytes(void); /* that `ulimit -v` leaves this one */

#endif
