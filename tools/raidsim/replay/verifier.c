// SPDX-License-Identifier: GPL-2.0-or-later
#include "replay/verifier.h"

#include <stdlib.h>
#include <sys/random.h>

#include "core/random.h"
#include "replay/target.h"
#include "util/units.h"

#define CHUNK_SECTORS 16
#define SWEEP_READ_MAX_BYTES (256 * KIB)
#define COMPLAINTS_MAX 20
/* Of a generator with a full period modulo 2^64 (Knuth). */
#define LCG_MULTIPLIER 6364136223846793005ULL

struct stamp {
	u64 run;
	u64 sector;
	u64 write;
	u64 filler[SECTOR_BYTES / sizeof(u64) - 3];
};

struct chunk {
	u32 writes[CHUNK_SECTORS]; /* 0 where the content is not known */
};

/* No word repeats in another sector or write, so parity that is stale cannot pass. */
static void make_stamp(struct stamp *stamp, u64 run, u64 sector, u64 write)
{
	struct rs_random random;
	u64 word;

	stamp->run = run;
	stamp->sector = sector;
	stamp->write = write;
	rs_random_seed(&random, run + write, sector);
	word = random.state;
	for (size_t i = 0; i < ARRAY_SIZE(stamp->filler); i++) {
		word = word * LCG_MULTIPLIER + 1;
		stamp->filler[i] = word;
	}
}

static u32 last_write(const struct verifier *verifier, u64 sector)
{
	const struct chunk *const chunk = sparse_find(&verifier->chunks, sector / CHUNK_SECTORS);

	return chunk ? chunk->writes[sector % CHUNK_SECTORS] : 0;
}

static int sweep_next(struct source *source, struct source_request *request)
{
	struct verifier *const verifier = container_of(source, struct verifier, sweep);

	if (!verifier->sweep_chunks)
		verifier->sweep_chunks = sparse_indices(&verifier->chunks);
	*request = (struct source_request){};
	for (; verifier->sweep_position < verifier->chunks.count * CHUNK_SECTORS;
	     verifier->sweep_position++) {
		const u64 position = verifier->sweep_position;
		const u64 sector =
			verifier->sweep_chunks[position / CHUNK_SECTORS] * CHUNK_SECTORS +
			position % CHUNK_SECTORS;

		if (!last_write(verifier, sector))
			continue;
		if (!request->bytes)
			request->offset_bytes = sector * SECTOR_BYTES;
		if (request->offset_bytes + request->bytes != sector * SECTOR_BYTES ||
		    request->bytes == SWEEP_READ_MAX_BYTES)
			break;
		request->bytes += SECTOR_BYTES;
	}
	return request->bytes != 0;
}

void verifier_init(struct verifier *verifier)
{
	*verifier = (struct verifier){ .sweep.next = sweep_next };
	/* What an earlier replay of the same trace left behind must not pass. */
	if (getrandom(&verifier->run, sizeof(verifier->run), GRND_INSECURE) < 0)
		verifier->run = units_now_ns();
	sparse_init(&verifier->chunks, sizeof(struct chunk));
}

void verifier_free(struct verifier *verifier)
{
	sparse_free(&verifier->chunks);
	free(verifier->sweep_chunks);
}

u32 verifier_stamp(struct verifier *verifier, const struct source_request *request, void *data)
{
	struct stamp *const stamps = data;

	verifier->writes = verifier->writes % U32_MAX + 1;
	for (u64 i = 0; i < request->bytes / SECTOR_BYTES; i++)
		make_stamp(&stamps[i], verifier->run, request->offset_bytes / SECTOR_BYTES + i,
			   verifier->writes);
	return verifier->writes;
}

void verifier_settle(struct verifier *verifier, const struct source_request *request, u32 write)
{
	const u64 end = (request->offset_bytes + request->bytes) / SECTOR_BYTES;
	struct chunk *chunk = NULL;

	for (u64 sector = request->offset_bytes / SECTOR_BYTES; sector < end; sector++) {
		if (!chunk || !(sector % CHUNK_SECTORS))
			chunk = sparse_touch(&verifier->chunks, sector / CHUNK_SECTORS);
		chunk->writes[sector % CHUNK_SECTORS] = write;
	}
}

static const char *diagnose(const struct stamp *found, const struct stamp *wanted)
{
	struct stamp claimed;

	make_stamp(&claimed, found->run, found->sector, found->write);
	if (found->run != wanted->run && !memcmp(found->filler, wanted->filler, sizeof(u64)))
		return "is corrupt";
	if (found->run != wanted->run)
		return "holds nothing that this replay wrote: a write was lost";
	if (memcmp(found, &claimed, sizeof(claimed)))
		return "is corrupt";
	if (found->sector != wanted->sector)
		return "holds another sector's data: a request was misdirected";
	return "holds older data: a write was lost";
}

void verifier_check(struct verifier *verifier, const struct source_request *request,
		    const void *data)
{
	const u64 first = request->offset_bytes / SECTOR_BYTES;
	const struct stamp *const found = data;
	bool was_bad = false;

	for (u64 i = 0; i < request->bytes / SECTOR_BYTES; i++) {
		const u32 write = last_write(verifier, first + i);
		struct stamp wanted;
		bool bad = false;

		if (write) {
			make_stamp(&wanted, verifier->run, first + i, write);
			bad = memcmp(&found[i], &wanted, sizeof(wanted));
			verifier->checked_sectors++;
			verifier->bad_sectors += bad;
		}
		/* Of a run of bad sectors, the first says it all. */
		if (bad && !was_bad && verifier->complaints < COMPLAINTS_MAX) {
			verifier->complaints++;
			error_report("verify: %s %s", target_place((first + i) * SECTOR_BYTES).text,
				     diagnose(&found[i], &wanted));
		}
		was_bad = bad;
	}
}
