// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/mm.h>
#include <linux/percpu.h>
#include <linux/sizes.h>

#include "pages.h"

#define HELD_PAGES (SZ_256M / PAGE_SIZE)
#define CACHED_PAGES (SZ_8M / PAGE_SIZE)
#define TRIM_DELAY (3 * HZ / 2)

struct rs_page_cache {
	spinlock_t lock; /* guards list */
	struct rs_page_list list;
};

static void init_list(struct rs_page_list *list)
{
	INIT_LIST_HEAD(&list->pages);
	list->count = 0;
	list->reserved = false;
}

static void move_all(struct rs_page_list *to, struct rs_page_list *from)
{
	list_splice_init(&from->pages, &to->pages);
	to->count += from->count;
	from->count = 0;
}

static bool grow_list(struct rs_page_list *list, u32 count, gfp_t gfp)
{
	for (; list->count < count; list->count++) {
		struct page *page = alloc_page(gfp);

		if (!page)
			return false;
		list_add(&page->lru, &list->pages);
	}
	return true;
}

static void free_list(struct rs_page_list *list)
{
	struct page *page, *next;

	list_for_each_entry_safe(page, next, &list->pages, lru) {
		list_del(&page->lru);
		__free_page(page);
	}
	list->count = 0;
}

static void uncharge(struct rs_pages *pool, u32 count)
{
	atomic_long_sub(count, &pool->allocated);
	if (wq_has_sleeper(&pool->room))
		wake_up(&pool->room);
}

/* Full caches leave the pieces their whole allowance. */
static long bound(void)
{
	return HELD_PAGES + num_possible_cpus() * CACHED_PAGES;
}

static void empty_caches(struct rs_pages *pool)
{
	int cpu;

	for_each_possible_cpu(cpu) {
		struct rs_page_cache *cache = per_cpu_ptr(pool->caches, cpu);
		struct rs_page_list list;

		init_list(&list);
		spin_lock_irq(&cache->lock);
		move_all(&list, &cache->list);
		spin_unlock_irq(&cache->lock);
		uncharge(pool, list.count);
		free_list(&list);
	}
}

static void trim(struct work_struct *work)
{
	empty_caches(container_of(to_delayed_work(work), struct rs_pages, trim));
}

static void take_cached(struct rs_pages *pool, struct rs_page_list *list, u32 count)
{
	struct rs_page_cache *cache = raw_cpu_ptr(pool->caches);
	struct list_head *last = &cache->list.pages;

	spin_lock_irq(&cache->lock);
	list->count = min(count, cache->list.count);
	cache->list.count -= list->count;
	for (u32 i = list->count; i; i--)
		last = last->next;
	list_cut_before(&list->pages, &cache->list.pages, last->next);
	spin_unlock_irq(&cache->lock);
}

bool rs_pages_get(struct rs_pages *pool, struct rs_page_list *list, u32 count)
{
	init_list(list);
	take_cached(pool, list, count);
	if (likely(list->count == count))
		return true;

	if (atomic_long_add_return(count - list->count, &pool->allocated) <= bound() &&
	    grow_list(list, count, RS_GFP_TRY))
		return true;

	free_list(list);
	uncharge(pool, count);
	return false;
}

void rs_pages_await_room(struct rs_pages *pool, u32 count)
{
	wait_event_timeout(pool->room, atomic_long_read(&pool->allocated) + count <= bound(), HZ);
}

void rs_pages_get_reserve(struct rs_pages *pool, struct rs_page_list *list)
{
	/* The holder's member may be hung on purpose, for longer than the detector allows. */
	while (down_timeout(&pool->reserve_free, 10 * HZ))
		;
	init_list(list);
	move_all(list, &pool->reserve);
	list->reserved = true;
}

struct page *rs_page_unshare(struct page *page)
{
	struct page *fresh;

	if (page_count(page) == 1)
		return page;
	fresh = alloc_page(GFP_NOIO | __GFP_NOFAIL);
	copy_page(page_address(fresh), page_address(page));
	put_page(page);
	return fresh;
}

void rs_pages_unshare(struct rs_page_list *list)
{
	struct page *page, *next;
	LIST_HEAD(pages);

	list_splice_init(&list->pages, &pages);
	list_for_each_entry_safe(page, next, &pages, lru) {
		list_del(&page->lru);
		list_add(&rs_page_unshare(page)->lru, &list->pages);
	}
}

void rs_pages_trade(struct rs_pages *pool, struct rs_page_list *list, struct page *page,
		    struct page *spare)
{
	if (likely(spare)) {
		list_replace(&page->lru, &spare->lru);
		return;
	}
	list_del(&page->lru);
	list->count--;
	uncharge(pool, 1);
}

void rs_pages_put(struct rs_pages *pool, struct rs_page_list *list)
{
	struct rs_page_cache *cache = raw_cpu_ptr(pool->caches);
	unsigned long flags;

	if (unlikely(list->reserved)) {
		move_all(&pool->reserve, list);
		up(&pool->reserve_free);
		return;
	}

	spin_lock_irqsave(&cache->lock, flags);
	if (cache->list.count + list->count <= CACHED_PAGES)
		move_all(&cache->list, list);
	spin_unlock_irqrestore(&cache->lock, flags);

	if (list->count) {
		uncharge(pool, list->count);
		free_list(list);
	} else if (!delayed_work_pending(&pool->trim)) {
		schedule_delayed_work(&pool->trim, TRIM_DELAY);
	}
}

int rs_pages_init(struct rs_pages *pool, u32 reserve)
{
	int cpu;

	INIT_DELAYED_WORK(&pool->trim, trim);
	init_waitqueue_head(&pool->room);
	sema_init(&pool->reserve_free, 1);
	init_list(&pool->reserve);

	pool->caches = alloc_percpu(struct rs_page_cache);
	if (!pool->caches)
		return -ENOMEM;
	for_each_possible_cpu(cpu) {
		spin_lock_init(&per_cpu_ptr(pool->caches, cpu)->lock);
		init_list(&per_cpu_ptr(pool->caches, cpu)->list);
	}
	return grow_list(&pool->reserve, reserve, GFP_KERNEL) ? 0 : -ENOMEM;
}

void rs_pages_destroy(struct rs_pages *pool)
{
	if (!pool->caches)
		return;
	cancel_delayed_work_sync(&pool->trim);
	empty_caches(pool);
	free_percpu(pool->caches);
	free_list(&pool->reserve);
}
