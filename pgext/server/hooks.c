/*
 * hooks.c
 *	  The buffer manager's callbacks: count each event, and pass on what a policy should know.
 *
 * They may run in any process, in a critical section, and with content locks held.
 * So nothing here allocates or raises an error.
 *
 * The tag passed to a hook is held still by the caller's pin, or is a copy made under the
 * header spinlock.  have_free_buffer() is only a hint.
 */
#include "postgres.h"

#include "policy/read_sequence.h"
#include "server/attach.h"
#include "server/guards.h"
#include "server/hooks.h"
#include "server/recording.h"
#include "server/ring_hook.h"
#include "server/swizzle.h"
#include "server/trim.h"
#include "stats/relation_counters.h"
#include "wrapper/donors.h"
#include "wrapper/events.h"

uint8 (*past_uses_hook)(uint32 block);

#if HAS_PATCH_HEADER

/* Without this, an unpatched server would fail with "undefined symbol". */
#pragma weak RegisterBufferReplacementHooks

static void
on_hit(int buf_id, const BufferTag *tag, int flags)
{
	attach_process();
	if (unlikely(recording))
		record_event(TRACE_HIT, buf_id, tag, flags);
	count(COUNT_HITS);
	count_for_relation(BufTagGetRelFileLocator(tag), RELATION_HITS);

	if (flags & BUF_REPLACE_GUESSED)
		count(COUNT_SWIZZLED_HITS);
	else if (swizzling() && !(flags & BUF_REPLACE_RING))
		swizzle(tag, buf_id);

	if (wrapper_view.stock)
		return;
	if (flags & (BUF_REPLACE_RING | BUF_REPLACE_REPINNED))
		wrapper_incidental_hit(buf_id, flags & BUF_REPLACE_REPINNED);
	else
	{
		PageKind kind = wrapper_view.classifies ? kind_of_pinned_page(buf_id, tag) : PAGE_HEAP;

		wrapper_hit(buf_id, page_of_tag(tag), kind);
	}
}

static void
on_admitted(int buf_id, const BufferTag *tag, int flags)
{
	static ReadSequence sequence;
	Admission admission = {
		.page = page_of_tag(tag),
		.ring = (flags & BUF_REPLACE_RING) != 0,
		.created = (flags & BUF_REPLACE_NEW_PAGE) != 0,
	};

	attach_process();
	if (unlikely(recording))
		record_event(admission.created ? TRACE_CREATE : TRACE_MISS, buf_id, tag, flags);
	count(admission.created ? COUNT_NEW_PAGES : COUNT_MISSES);
	if (!admission.created)
		count_for_relation(BufTagGetRelFileLocator(tag), RELATION_MISSES);

	/* A ring's page will be gone before the entry is of any use. */
	if (swizzling() && !admission.ring)
		swizzle(tag, buf_id);
	if (unlikely(past_uses_hook != NULL))
	{
		admission.uses = past_uses_hook(tag->blockNum);
		admission.warm = admission.uses > 1;
	}
	else if (!admission.ring && !admission.created)
		admission.order = order_of_read(&sequence, admission.page, NBuffers);
	wrapper_admitted(buf_id, file_of_relation(BufTagGetRelFileLocator(tag)), &admission);
}

static void
on_dirtied(int buf_id, const BufferTag *tag)
{
	attach_process();
	if (unlikely(recording))
		record_event(TRACE_DIRTY, buf_id, tag, 0);
	wrapper_dirtied(buf_id, page_of_tag(tag));
}

static void
on_removed(int buf_id, const BufferTag *tag, int flags)
{
	PageId page = page_of_tag(tag);
	bool displaced =
		trimming || !(flags & (BUF_REPLACE_DROPPED | BUF_REPLACE_FORCED | BUF_REPLACE_RING));

	attach_process();
	if (unlikely(recording) && !displaced)
		record_event(flags & BUF_REPLACE_RING ? TRACE_RECYCLE : TRACE_DROP, buf_id, tag, 0);
	if (!(flags & BUF_REPLACE_DROPPED))
	{
		count(COUNT_EVICTIONS);
		count_for_relation(BufTagGetRelFileLocator(tag), RELATION_EVICTIONS);

		/* No query waits for the worker's writes. */
		if ((flags & BUF_REPLACE_WRITTEN) && !trimming)
		{
			count(COUNT_DIRTY_EVICTIONS);
			pools_count_dirty_eviction(buf_id);
		}
	}
	else
		pools_count_drop();
	if (swizzling())
		unswizzle(tag, buf_id);
	wrapper_removed(buf_id, page, displaced ? REMOVAL_EVICTED : REMOVAL_DROPPED);
}

static int
next_victim(int attempt)
{
	attach_process();
	if (wrapper_view.stock || relaxed_load(&wrapper.shared->sweep_chooses))
		return BUF_REPLACE_USE_SWEEP;
	return (int) wrapper_next_victim(attempt, BUF_REPLACE_MAX_ATTEMPTS);
}

static int
next_to_clean(int position)
{
	Frame frame;

	attach_process();
	if (wrapper_view.stock)
		return BUF_REPLACE_USE_SWEEP;

	/* Nothing is evicted while the free list lasts. */
	frame = have_free_buffer() ? NO_FRAME : wrapper_upcoming_victim(position);
	return frame == NO_FRAME ? BUF_REPLACE_END : (int) frame;
}

static const BufferReplacementHooks hooks = {
	.hit = on_hit,
	.admitted = on_admitted,
	.dirtied = on_dirtied,
	.removed = on_removed,
	.next_victim = next_victim,
	.next_to_clean = next_to_clean,
};

HookSupport
find_hooks(void)
{
	return RegisterBufferReplacementHooks != NULL ? HOOKS_SUPPORTED : HOOKS_ABSENT;
}

HookSupport
install_hooks(void)
{
	if (!RegisterBufferReplacementHooks(BUF_REPLACE_VERSION, guard_hooks(&hooks)))
		return HOOKS_MISMATCHED;
	swizzle_install();
	install_ring_hook();
	return HOOKS_SUPPORTED;
}

#else

HookSupport
find_hooks(void)
{
	return HOOKS_ABSENT;
}

HookSupport
install_hooks(void)
{
	return HOOKS_ABSENT;
}

#endif
