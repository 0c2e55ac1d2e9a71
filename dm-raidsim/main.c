// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/module.h>

#include "array/dm/target.h"
#include "disk/target.h"

static int __init rs_init(void)
{
	int error = rs_disk_register();

	if (error)
		return error;
	error = rs_array_register();
	if (error)
		rs_disk_unregister();
	return error;
}

static void __exit rs_exit(void)
{
	rs_array_unregister();
	rs_disk_unregister();
}

module_init(rs_init);
module_exit(rs_exit);

MODULE_DESCRIPTION("Device-mapper RAID with tracepoints, fault injection and disk timing");
MODULE_VERSION(RS_VERSION);
MODULE_LICENSE("GPL");
MODULE_ALIAS("dm-raidsim");
MODULE_ALIAS("dm-raidsim-disk");
