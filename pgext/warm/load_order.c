/*
 * load_order.c
 *	  Pages are loaded in stages, the most valuable first, and each stage in the order of the disk.
 *
 * Pages that one read can fetch share a stage, so the order of worth costs no further reads.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "warm/load_order.h"

/* The default of io_combine_limit */
#define PAGES_PER_READ 16

/* Where each stage ends, as a share of the list.  Each stage connects to each database anew. */
static const double stage_ends[] = {0.125, 0.375, 0.75, 1};

static int
compare_interruptibly(const void *a, const void *b)
{
	CHECK_FOR_INTERRUPTS();
	return compare_listed_pages(a, b);
}

static void
count_by_worth(const PageList *list, size_t *pages_by_worth)
{
	for (size_t i = 0; i < list->count; i++)
		pages_by_worth[list->pages[i].worth]++;
}

/* Of the pages with the lowest worth that stays, the first do. */
static void
keep_best(PageList *list, size_t room)
{
	size_t room_by_worth[PG_UINT8_MAX + 1] = {0};
	size_t kept = 0;

	count_by_worth(list, room_by_worth);
	for (int worth = PG_UINT8_MAX; worth >= 0; worth--)
	{
		room_by_worth[worth] = Min(room_by_worth[worth], room);
		room -= room_by_worth[worth];
	}
	for (size_t i = 0; i < list->count; i++)
		if (room_by_worth[list->pages[i].worth] > 0)
		{
			room_by_worth[list->pages[i].worth]--;
			list->pages[kept++] = list->pages[i];
		}
	list->count = kept;
}

/* Gives the pages of each read their mean worth.  The list is in the order of the disk. */
static void
average_within_reads(PageList *list)
{
	ListedPage *pages = list->pages;

	for (size_t first = 0, end = 0; first < list->count; first = end)
	{
		size_t sum = pages[end++].worth;

		while (end < Min(list->count, first + PAGES_PER_READ) &&
			   in_same_fork(&pages[first], &pages[end]) &&
			   pages[end].block == pages[end - 1].block + 1)
			sum += pages[end++].worth;
		for (size_t i = first; i < end; i++)
			pages[i].worth = (uint8) (sum / (end - first));
	}
}

/* Pages of equal worth share a stage: that of the last, or they would hold up better ones. */
static void
choose_stages(PageList *list)
{
	size_t pages_by_worth[PG_UINT8_MAX + 1] = {0};
	uint8 stage_by_worth[PG_UINT8_MAX + 1];
	size_t as_good = 0;
	uint8 stage = 0;

	count_by_worth(list, pages_by_worth);
	for (int worth = PG_UINT8_MAX; worth >= 0; worth--)
	{
		as_good += pages_by_worth[worth];
		while ((double) as_good > stage_ends[stage] * (double) list->count)
			stage++;
		stage_by_worth[worth] = stage;
	}
	for (size_t i = 0; i < list->count; i++)
		list->pages[i].stage = stage_by_worth[list->pages[i].worth];
}

void
order_for_loading(PageList *list, size_t room)
{
	qsort(list->pages, list->count, sizeof(ListedPage), compare_interruptibly);
	keep_best(list, room);
	average_within_reads(list);
	choose_stages(list);
	qsort(list->pages, list->count, sizeof(ListedPage), compare_interruptibly);
}
