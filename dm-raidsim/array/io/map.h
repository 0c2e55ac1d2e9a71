/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where requests enter and leave the array. */
#ifndef RS_ARRAY_MAP_H
#define RS_ARRAY_MAP_H

#include "request.h"

int rs_io_init(struct rs_io *io, struct rs_metadata *meta, struct rs_log *log);
void rs_io_destroy(struct rs_io *io);

int rs_io_map(struct rs_io *io, struct bio *bio);
int rs_io_end(struct dm_target *ti, struct bio *bio, blk_status_t *status);

#endif
