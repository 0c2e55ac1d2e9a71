/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Raw trace records into events, by the layouts that the loaded module declares. */
#ifndef RAIDSIM_OBSERVE_DECODE_H
#define RAIDSIM_OBSERVE_DECODE_H

#include "observe/event.h"

#define DECODE_SYSTEM "raidsim"
#define DECODE_FIELDS_MAX 16

struct decode_field {
	unsigned int from, to, size;
};

struct decode_layout {
	u16 id; /* the kernel's number for the tracepoint */
	unsigned int record_size;
	unsigned int nr_fields; /* 0 if it was not learnt */
	struct decode_field fields[DECODE_FIELDS_MAX];
};

struct decoder {
	struct decode_layout layouts[CAPTURE_TYPES];
};

const char *decode_tracepoint(enum capture_type type);
int decode_learn(struct decoder *decoder, enum capture_type type);
/* False for a record that is not ours, or has values from a newer module. */
bool decode_record(const struct decoder *decoder, const void *record, unsigned int size,
		   struct capture_event *event);

#endif
