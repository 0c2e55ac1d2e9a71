/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The pages that pieces work in: bounded, cached by each CPU, and with a reserve. */
#ifndef RS_ARRAY_PAGES_H
#define RS_ARRAY_PAGES_H

#include <linux/gfp.h>
#include <linux/semaphore.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

/* For memory that the reserve can stand in for.  The caller may be reclaiming. */
#define RS_GFP_TRY (GFP_NOIO | __GFP_NORETRY | __GFP_NOMEMALLOC | __GFP_NOWARN)

/* Pages, linked through page->lru. */
struct rs_page_list {
	struct list_head pages;
	u32 count;
	bool reserved;
};

struct rs_pages {
	struct rs_page_cache __percpu *caches;
	struct delayed_work trim; /* empties the caches */
	atomic_long_t allocated; /* held by pieces, or cached */
	wait_queue_head_t room;

	struct semaphore reserve_free;
	struct rs_page_list reserve;
};

int rs_pages_init(struct rs_pages *pool, u32 reserve);
void rs_pages_destroy(struct rs_pages *pool);

/* Fails rather than wait for pages to be given back. */
bool rs_pages_get(struct rs_pages *pool, struct rs_page_list *list, u32 count);

/* Waits, though not for long, until @count more pages are within the bound. */
void rs_pages_await_room(struct rs_pages *pool, u32 count);

/* Waits for the whole reserve. */
void rs_pages_get_reserve(struct rs_pages *pool, struct rs_page_list *list);

/* Swaps a page that an abandoned access may yet use for a new one with the same contents. */
struct page *rs_page_unshare(struct page *page);
void rs_pages_unshare(struct rs_page_list *list);

/* These work in any context.  The first takes @page off a list, for @spare or for nothing. */
void rs_pages_trade(struct rs_pages *pool, struct rs_page_list *list, struct page *page,
		    struct page *spare);
void rs_pages_put(struct rs_pages *pool, struct rs_page_list *list);

#endif
