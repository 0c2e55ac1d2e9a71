// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/highmem.h>

#include "payload.h"

static struct bio_vec take(const struct bio *bio, struct bvec_iter *iter, unsigned int bytes)
{
	struct bio_vec piece = bio_iter_iovec(bio, *iter);

	piece.bv_len = min(piece.bv_len, bytes);
	bio_advance_iter_single(bio, iter, piece.bv_len);
	return piece;
}

void rs_payload_get(const struct bio *bio, struct bvec_iter *iter, void *to, unsigned int bytes)
{
	for (unsigned int copied = 0; copied < bytes;) {
		struct bio_vec piece = take(bio, iter, bytes - copied);

		memcpy_from_bvec(to + copied, &piece);
		copied += piece.bv_len;
	}
}

void rs_payload_put(const struct bio *bio, struct bvec_iter *iter, const void *from,
		    unsigned int bytes)
{
	for (unsigned int copied = 0; copied < bytes;) {
		struct bio_vec piece = take(bio, iter, bytes - copied);

		memcpy_to_bvec(&piece, from + copied);
		copied += piece.bv_len;
	}
}
