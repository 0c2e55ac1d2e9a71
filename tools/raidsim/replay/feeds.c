// SPDX-License-Identifier: GPL-2.0-or-later
#include "replay/feeds.h"

static int read_head(struct feeds *feeds, unsigned int index)
{
	struct source *const source = &feeds->items[index].source;
	int found;

	if (feeds->heads[index].bytes || feeds->ended[index])
		return 0;
	found = source->next(source, &feeds->heads[index]);
	feeds->ended[index] = !found;
	return min(found, 0);
}

static int next_request(struct source *source, struct source_request *request)
{
	struct feeds *const feeds = container_of(source, struct feeds, source);
	struct source_request *first = NULL;

	for (unsigned int i = 0; i < feeds->count; i++) {
		if (read_head(feeds, i))
			return ERROR_FAILURE;
		if (!feeds->ended[i] && (!first || feeds->heads[i].arrival_ns < first->arrival_ns))
			first = &feeds->heads[i];
	}
	if (!first)
		return 0;
	*request = *first;
	request->offset_bytes = target_address(first - feeds->heads, first->offset_bytes);
	first->bytes = 0;
	return 1;
}

void feeds_add(struct feeds *feeds, struct trace *trace, const struct target *target)
{
	feeds->source.next = next_request;
	feed_init(&feeds->items[feeds->count++], trace, target->bytes, target->block_bytes);
}

void feeds_close(struct feeds *feeds)
{
	while (feeds->count)
		trace_close(feeds->items[--feeds->count].trace);
}
