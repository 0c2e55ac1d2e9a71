/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bytes that a bio carries.  These work in any context. */
#ifndef RS_DISK_PAYLOAD_H
#define RS_DISK_PAYLOAD_H

#include <linux/bio.h>

/* Each moves @iter past the @bytes that it copies. */
void rs_payload_get(const struct bio *bio, struct bvec_iter *iter, void *to, unsigned int bytes);
void rs_payload_put(const struct bio *bio, struct bvec_iter *iter, const void *from,
		    unsigned int bytes);

#endif
