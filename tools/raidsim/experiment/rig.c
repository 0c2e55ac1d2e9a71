// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/rig.h"

int rig_check(const struct rig *rig)
{
	return error_report("this build cannot make arrays; use --predict");
}

int rig_build(struct rig *rig, const struct shape *shape)
{
	return rig_check(rig);
}

int rig_take_down(struct rig *rig)
{
	return 0;
}
