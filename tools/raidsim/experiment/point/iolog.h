/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Requests drawn ahead of time, for fio to play from an iolog. */
#ifndef EXPERIMENT_POINT_IOLOG_H
#define EXPERIMENT_POINT_IOLOG_H

#include <stdio.h>

#include "workload/generator.h"

#define SCRIPT_REQUESTS_MAX 10000000

struct iolog {
	struct source_request *requests; /* in order of arrival */
	size_t count;
	u64 largest_bytes;
	bool timed; /* open arrivals; otherwise fio keeps its depth full */
};

/* Takes the next @count requests, or those that arrive within @duration_ns if that is not 0. */
void iolog_draw(struct iolog *iolog, struct generator *generator, size_t count, u64 duration_ns);
void iolog_destroy(struct iolog *iolog);

/* The log names no real file, so a job must say where it goes with replay_redirect. */
int iolog_write(const struct iolog *iolog, FILE *out);

#endif
