/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The jobs and scenarios that are shipped in fio-jobs/, each with what it is for. */
#ifndef RAIDSIM_FIO_CATALOGUE_H
#define RAIDSIM_FIO_CATALOGUE_H

#include "results/result.h"

/* Adds the tables "jobs" and "scenarios". */
int catalogue_report(struct result *result);

#endif
