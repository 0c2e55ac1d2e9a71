/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Why device-mapper said no.  An ioctl returns a number; the reason goes to the kernel's log. */
#ifndef RAIDSIM_DM_KMSG_H
#define RAIDSIM_DM_KMSG_H

/* Marks the end of the log.  Returns a descriptor for the caller to close, or -1. */
int kmsg_listen(void);
/* The first reason logged since then, to be freed, or NULL. */
char *kmsg_read_refusal(int log_fd);

#endif
