// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/random.h>

#include "consistency.h"

const char *rs_consistency_read_log(struct rs_draft *draft, struct rs_log *log)
{
	const bool replays = draft->base->writable && !log->meta->members->failed;
	struct rs_record *record = &draft->record;

	log->id = record->states.log_id;
	draft->harmless = log->id;
	/* A table leaves its log empty, unless it could not replay what it found. */
	if (!log->id || (draft->inherits && !draft->handover.record.unreplayed))
		return NULL;
	if (rs_log_allocate(log) || rs_replay_init(&draft->replay, log))
		return "Cannot allocate the log";

	switch (rs_replay_scan(&draft->replay, replays ? NULL : draft->suspect)) {
	case RS_LOG_EMPTY:
		return NULL;
	case RS_LOG_PENDING:
		draft->replays = replays;
		break;
	case RS_LOG_DAMAGED:
		rs_bitmap_decode(&log->meta->bitmap, NULL, draft->suspect);
		draft->loses_log = replays;
		break;
	}
	draft->harmless = draft->replays;
	record->unreplayed = !draft->loses_log;
	if (draft->loses_log)
		record->states.log_id = 0;
	return NULL;
}

const char *rs_consistency_switch(struct rs_draft *draft, const struct rs_log *log)
{
	struct rs_states *states = &draft->record.states;
	const bool wanted = draft->consistency == RS_CONSISTENCY_LOG;

	if (draft->consistency == RS_CONSISTENCIES || wanted == !!states->log_id ||
	    draft->loses_log)
		return NULL;
	if (!draft->base->writable || log->meta->members->failed)
		return "A read-only or failed array cannot change its consistency";
	if (draft->record.unreplayed || !bitmap_empty(draft->suspect, log->meta->bitmap.regions))
		return "The array was cut off in mid-write; change its consistency once it is resynced";

	states->log_id = wanted ? get_random_u64() | 1 : 0;
	draft->switches = true;
	return NULL;
}
