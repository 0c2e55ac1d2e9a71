// SPDX-License-Identifier: GPL-2.0-or-later
#include "replay/priority.h"

bool priority_raise(struct priority *before)
{
	struct sched_param param;

	before->policy = sched_getscheduler(0);
	if (before->policy < 0 || sched_getparam(0, &before->param))
		return false;
	/* Outside the real-time policies the priority is 0, so this is then the lowest. */
	param = before->param;
	param.sched_priority++;
	return !sched_setscheduler(0, SCHED_FIFO, &param);
}

void priority_restore(const struct priority *before)
{
	sched_setscheduler(0, before->policy, &before->param);
}
