/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The slowest requests of a run, each with what held it up. */
#ifndef RAIDSIM_OBSERVE_SLOWEST_H
#define RAIDSIM_OBSERVE_SLOWEST_H

#include "observe/capture.h"
#include "results/result.h"

struct slowest;

struct slowest *slowest_new(unsigned int count);
void slowest_free(struct slowest *slowest);

/*
 * A request's accesses and stripes come before the request.  @disk may be NULL, and so
 * may @fault, the mode of an injected fault that held the access up, which is not copied.
 */
void slowest_access(struct slowest *slowest, const struct rs_access_record *access,
		    const struct capture_disk *disk, const char *fault);
void slowest_stripe(struct slowest *slowest, const struct capture_stripe *stripe);
void slowest_request(struct slowest *slowest, u64 at_ns, const struct capture_request *request);

void slowest_report(const struct slowest *slowest, struct result *result);

#endif
