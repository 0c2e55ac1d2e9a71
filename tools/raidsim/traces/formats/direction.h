/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The many ways in which a trace says whether a request reads or writes. */
#ifndef RAIDSIM_TRACES_FORMATS_DIRECTION_H
#define RAIDSIM_TRACES_FORMATS_DIRECTION_H

#include "traces/formats/request.h"
#include "traces/formats/row.h"

enum direction_code {
	DIRECTION_WORD, /* whatever direction_from_word() knows */
	DIRECTION_LETTER, /* R or W */
	DIRECTION_LETTER_OR_BLANK,
	DIRECTION_FIRST_LETTER,
	DIRECTION_READ_OR_WRITE,
	DIRECTION_ONE_WRITES,
	DIRECTION_ONE_READS,
	DIRECTION_DISKSIM_FLAGS,
	DIRECTION_SCSI_OPCODE,
};

/*
 * Each says in @record what kind of request it is, or that it is none, and returns false
 * if it cannot tell.
 */
bool direction_read(struct row *row, unsigned int index, enum direction_code code,
		    struct record *record);
/* "read", "trim" and the like, or the kernel's letters. */
bool direction_from_word(const char *word, struct record *record);
/* The kernel's letters alone: "R", "WS", "FWFS", "D", "N". */
bool direction_from_rwbs(const char *rwbs, struct record *record);
void direction_from_scsi(unsigned int opcode, struct record *record);

#endif
