/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One job on several machines that run "fio --server", each on its own name for the array. */
#ifndef RAIDSIM_FIO_SERVERS_H
#define RAIDSIM_FIO_SERVERS_H

#include "util/options.h"

struct servers {
	unsigned int count;
	char *args[2 * OPTION_LIST_MAX + 1]; /* for struct fio */
	int job_fds[OPTION_LIST_MAX];
};

/* Each of @specs is "HOST[,PORT]=DEVICE".  Call servers_release() whatever the outcome. */
int servers_prepare(struct servers *servers, const struct option_list *specs, const char *job_path);
void servers_release(struct servers *servers);

#endif
