// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/formats/format.h"

const char *const format_names[] = {
	[FORMAT_AUTO] = "auto",
	[FORMAT_BLKREPLAY] = "blkreplay",
	[FORMAT_SPC] = "spc",
	[FORMAT_MSR] = "msr",
	[FORMAT_ALIBABA] = "alibaba",
	[FORMAT_TENCENT] = "tencent",
	[FORMAT_DISKSIM] = "disksim",
	[FORMAT_MQSIM] = "mqsim",
	[FORMAT_FIO] = "fio",
	[FORMAT_BLKPARSE] = "blkparse",
	[FORMAT_BLKTRACE] = "blktrace",
	[FORMAT_SYSTOR] = "systor",
	[FORMAT_CLOUDPHYSICS] = "cloudphysics",
	[FORMAT_VSCSI] = "vscsi",
	[FORMAT_BIOSNOOP] = "biosnoop",
	[FORMAT_CSV] = "csv",
	[FORMAT_MEASURED] = "measured",
	[FORMAT_COUNT] = NULL,
};

const struct format *const format_table[FORMAT_COUNT] = {
	[FORMAT_BLKREPLAY] = &format_blkreplay,
	[FORMAT_SPC] = &format_spc,
	[FORMAT_MSR] = &format_msr,
	[FORMAT_ALIBABA] = &format_alibaba,
	[FORMAT_TENCENT] = &format_tencent,
	[FORMAT_DISKSIM] = &format_disksim,
	[FORMAT_MQSIM] = &format_mqsim,
	[FORMAT_FIO] = &format_fio,
	[FORMAT_BLKPARSE] = &format_blkparse,
	[FORMAT_SYSTOR] = &format_systor,
	[FORMAT_CLOUDPHYSICS] = &format_cloudphysics,
	[FORMAT_BIOSNOOP] = &format_biosnoop,
	[FORMAT_CSV] = &format_csv,
	[FORMAT_MEASURED] = &format_measured,
};
