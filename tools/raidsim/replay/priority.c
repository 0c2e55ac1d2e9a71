// SPDX-License-Identifier: GPL-2.0-or-later
#include "replay/priority.h"

bool priority_raise(struct priority *before)
{
	const struct sched_param lowest = { sched_get_priority_min(SCHED_FIFO) };

	before->policy = sched_getscheduler(0);
	if (before->policy < 0 || sched_getparam(0, &before->param))
		return false;
	return before->param.sched_priority || !sched_setscheduler(0, SCHED_FIFO, &lowest);
}

void priority_restore(const struct priority *before)
{
	sched_setscheduler(0, before->policy, &before->param);
}
