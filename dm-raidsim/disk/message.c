// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * fault <fault words>
 * list
 * clear [<id>]
 * release
 * power cut [keep <share>] [shelf] [seed <number>]
 * power on [shelf]
 * reset
 */
#include "control.h"

/* What a message returns to say that it has filled in its result. */
#define HAS_RESULT 1

static int refuse(const struct rs_disk *disk, const char *reason, const char *culprit)
{
	const char *name = dm_table_device_name(disk->ti->table);

	if (*culprit)
		DMERR("%s: message refused at '%s': %s", name, culprit, reason);
	else
		DMERR("%s: message refused: %s", name, reason);
	return -EINVAL;
}

static int add_fault(struct rs_disk *disk, unsigned int argc, char **argv, char *result,
		     unsigned int maxlen)
{
	const char *error, *culprit;
	struct rs_fault fault;
	int id;

	error = rs_fault_parse(&fault, argc, argv, &culprit);
	if (error)
		return refuse(disk, error, culprit);
	id = rs_faults_add(&disk->faults, &fault, &error);
	if (id < 0) {
		refuse(disk, error, "");
		return id;
	}
	/* This overwrites the message, which is longer: so it fits, and is never sent again. */
	scnprintf(result, maxlen, "%d", id);
	return HAS_RESULT;
}

static int list_faults(struct rs_disk *disk, char *result, unsigned int maxlen)
{
	const struct rs_disk_fault *entry;
	char text[RS_FAULT_TEXT_SIZE];
	unsigned int sz = 0;

	mutex_lock(&disk->faults.mutex);
	list_for_each_entry(entry, &disk->faults.list, node) {
		u64 hits, bad_sectors;

		spin_lock_irq(&disk->bay.enclosure->lock);
		hits = entry->rule.hits;
		bad_sectors = entry->rule.bad_sectors;
		spin_unlock_irq(&disk->bay.enclosure->lock);
		rs_fault_format(&entry->rule.fault, text);
		DMEMIT("%u hits=%llu bad_sectors=%llu %s\n", entry->id, hits, bad_sectors, text);
	}
	mutex_unlock(&disk->faults.mutex);
	return sz ? HAS_RESULT : 0;
}

static int clear_fault(struct rs_disk *disk, const char *word)
{
	u32 id;

	if (kstrtou32(word, 10, &id) || id == RS_ANY_FAULT ||
	    !rs_disk_io_clear_faults(disk, id, false))
		return refuse(disk, "No fault has that id", word);
	return 0;
}

static int cut_power(struct rs_disk *disk, unsigned int argc, char **argv)
{
	struct rs_power_cut cut = { .seed = disk->table.seed };
	unsigned long flags;
	LIST_HEAD(done);

	for (unsigned int i = 0; i < argc; i++) {
		const char *word = argv[i];
		bool valid = false;

		if (!strcasecmp(word, "shelf")) {
			cut.whole_shelf = true;
			valid = true;
		} else if (!strcasecmp(word, "keep") && ++i < argc) {
			valid = rs_quantity_parse(argv[i], RS_UNIT_RATIO, &cut.keep_ppb) &&
				cut.keep_ppb <= RS_RATIO_ONE;
		} else if (!strcasecmp(word, "seed") && ++i < argc) {
			valid = rs_quantity_parse(argv[i], RS_UNIT_COUNT, &cut.seed);
		}
		if (!valid)
			return refuse(disk, "Expected power cut [keep 0%..100%] [shelf] [seed N]",
				      word);
	}

	spin_lock_irqsave(&disk->bay.enclosure->lock, flags);
	rs_disk_io_cut_power(disk, &cut, &done);
	rs_disk_io_unlock(disk->bay.enclosure, flags, &done);
	return rs_enclosure_settle(&disk->bay, cut.whole_shelf);
}

static int switch_power(struct rs_disk *disk, unsigned int argc, char **argv)
{
	bool whole_shelf = argc == 2 && !strcasecmp(argv[1], "shelf");
	struct rs_bay *other;

	if (argc && !strcasecmp(argv[0], "cut"))
		return cut_power(disk, argc - 1, argv + 1);
	if ((argc != 1 && !whole_shelf) || strcasecmp(argv[0], "on") != 0)
		return refuse(disk, "Expected power cut ... or power on [shelf]", "");
	spin_lock_irq(&disk->bay.enclosure->lock);
	list_for_each_entry(other, &disk->bay.enclosure->bays, node)
		rs_enclosure_switch(&disk->bay, whole_shelf, other, true);
	spin_unlock_irq(&disk->bay.enclosure->lock);
	return 0;
}

static void reset(struct rs_disk *disk)
{
	struct rs_shelf *shelf = &disk->bay.enclosure->shelf;

	spin_lock_irq(&disk->bay.enclosure->lock);
	memset(&disk->counters, 0, sizeof(disk->counters));
	rs_shelf_rewind(shelf);
	spin_unlock_irq(&disk->bay.enclosure->lock);
}

int rs_disk_message(struct dm_target *ti, unsigned int argc, char **argv, char *result,
		    unsigned int maxlen)
{
	struct rs_disk *disk = ti->private;
	const char *verb = argv[0];

	if (!strcasecmp(verb, "fault"))
		return add_fault(disk, argc - 1, argv + 1, result, maxlen);
	if (!strcasecmp(verb, "power"))
		return switch_power(disk, argc - 1, argv + 1);
	if (argc == 1 && !strcasecmp(verb, "list"))
		return list_faults(disk, result, maxlen);
	if (argc == 2 && !strcasecmp(verb, "clear"))
		return clear_fault(disk, argv[1]);

	if (argc == 1 && !strcasecmp(verb, "clear"))
		rs_disk_io_clear_faults(disk, RS_ANY_FAULT, false);
	else if (argc == 1 && !strcasecmp(verb, "release"))
		rs_disk_io_clear_faults(disk, RS_ANY_FAULT, true);
	else if (argc == 1 && !strcasecmp(verb, "reset"))
		reset(disk);
	else
		return refuse(disk, "Expected fault, list, clear [ID], release, power or reset",
			      verb);
	return 0;
}
