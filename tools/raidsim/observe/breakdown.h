/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where the time went: an array's events, summed by request, method, phase and member. */
#ifndef RAIDSIM_OBSERVE_BREAKDOWN_H
#define RAIDSIM_OBSERVE_BREAKDOWN_H

#include "observe/capture.h"
#include "results/result.h"

struct breakdown;

/* To be freed. */
struct breakdown *breakdown_new(void);

void breakdown_request(struct breakdown *breakdown, const struct capture_request *request);
void breakdown_stripe(struct breakdown *breakdown, const struct capture_stripe *stripe);
/* @disk is the model's account of this access, or NULL. */
void breakdown_access(struct breakdown *breakdown, const struct rs_access_record *access,
		      const struct capture_disk *disk);

void breakdown_report(const struct breakdown *breakdown, u64 duration_ns, struct result *result);

#endif
