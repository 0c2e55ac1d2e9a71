/* SPDX-License-Identifier: GPL-2.0-or-later */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM raidsim

#if !defined(RS_DISK_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define RS_DISK_TRACE_H

#include <linux/kdev_t.h>
#include <linux/tracepoint.h>

#include "../core/drive/drive.h"
#include "../core/drive/rule.h"

/* clang-format off */

TRACE_DEFINE_ENUM(RS_CACHE_NONE);
TRACE_DEFINE_ENUM(RS_CACHE_HIT);
TRACE_DEFINE_ENUM(RS_CACHE_MISS);
TRACE_DEFINE_ENUM(RS_CACHE_WAIT);

TRACE_EVENT(raidsim_disk_access,
	TP_PROTO(dev_t dev, const struct rs_drive_access *access, u64 late_ns),
	TP_ARGS(dev, access, late_ns),

	TP_STRUCT__entry(
		__field(dev_t, dev)
		__field(u32, slot)
		__field(u64, sector)
		__field(u32, sectors)
		__field(u32, channel_misses)
		__field(u64, overhead_ns)
		__field(u64, queue_ns)
		__field(u64, seek_ns)
		__field(u64, rotation_ns)
		__field(u64, transfer_ns)
		__field(u64, late_ns)
		__field(u8, write)
		__field(u8, priority)
		__field(u8, cache)
	),

	TP_fast_assign(
		__entry->dev = dev;
		__entry->slot = access->slot;
		__entry->sector = access->sector;
		__entry->sectors = access->sectors;
		__entry->channel_misses = access->channel_misses;
		__entry->overhead_ns = access->overhead_ns;
		__entry->queue_ns = access->queue_ns;
		__entry->seek_ns = access->seek_ns;
		__entry->rotation_ns = access->rotation_ns;
		__entry->transfer_ns = access->transfer_ns;
		__entry->late_ns = late_ns;
		__entry->write = access->write;
		__entry->priority = access->priority;
		__entry->cache = access->cache;
	),

	TP_printk("dev=%d:%d slot=%u sector=%llu sectors=%u write=%u priority=%u channel_misses=%u overhead_ns=%llu queue_ns=%llu seek_ns=%llu rotation_ns=%llu transfer_ns=%llu late_ns=%llu cache=%s",
		  MAJOR(__entry->dev), MINOR(__entry->dev), __entry->slot, __entry->sector,
		  __entry->sectors, __entry->write, __entry->priority, __entry->channel_misses,
		  __entry->overhead_ns, __entry->queue_ns, __entry->seek_ns, __entry->rotation_ns,
		  __entry->transfer_ns, __entry->late_ns,
		  __print_symbolic(__entry->cache, { RS_CACHE_NONE, "none" }, { RS_CACHE_HIT, "hit" },
				   { RS_CACHE_MISS, "miss" }, { RS_CACHE_WAIT, "wait" }))
);

TRACE_EVENT(raidsim_disk_destage,
	TP_PROTO(dev_t dev, u64 sector, u32 sectors),
	TP_ARGS(dev, sector, sectors),

	TP_STRUCT__entry(
		__field(dev_t, dev)
		__field(u32, sectors)
		__field(u64, sector)
	),

	TP_fast_assign(
		__entry->dev = dev;
		__entry->sectors = sectors;
		__entry->sector = sector;
	),

	TP_printk("dev=%d:%d sector=%llu sectors=%u", MAJOR(__entry->dev), MINOR(__entry->dev),
		  __entry->sector, __entry->sectors)
);

TRACE_EVENT(raidsim_disk_fault,
	TP_PROTO(dev_t dev, u32 id, enum rs_fault_mode mode, const struct rs_command *command),
	TP_ARGS(dev, id, mode, command),

	TP_STRUCT__entry(
		__field(dev_t, dev)
		__field(u32, id)
		__field(u64, sector)
		__field(u32, sectors)
		__array(char, mode, 20)
		__array(char, op, 8)
	),

	TP_fast_assign(
		__entry->dev = dev;
		__entry->id = id;
		__entry->sector = command->sector;
		__entry->sectors = command->sectors;
		strscpy_pad(__entry->mode, rs_fault_modes[mode].name, sizeof(__entry->mode));
		strscpy_pad(__entry->op, rs_fault_words[RS_WORD_ON].bits[__ffs(command->op)],
			    sizeof(__entry->op));
	),

	TP_printk("dev=%d:%d id=%u mode=%s op=%s sector=%llu sectors=%u",
		  MAJOR(__entry->dev), MINOR(__entry->dev), __entry->id, __entry->mode, __entry->op,
		  __entry->sector, __entry->sectors)
);

TRACE_EVENT(raidsim_disk_power,
	TP_PROTO(dev_t dev, bool on),
	TP_ARGS(dev, on),

	TP_STRUCT__entry(
		__field(dev_t, dev)
		__field(u8, on)
	),

	TP_fast_assign(
		__entry->dev = dev;
		__entry->on = on;
	),

	TP_printk("dev=%d:%d on=%u", MAJOR(__entry->dev), MINOR(__entry->dev), __entry->on)
);

/* clang-format on */

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH disk
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
