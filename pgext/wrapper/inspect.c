/*
 * inspect.c
 *	  Reads the policy's state for the views, a slice of the pool per hold of the lock.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "wrapper/internal.h"

/* A pool no larger than this is checked in one piece, which covers its totals too. */
#define FRAMES_PER_CHECK 32768

#define FRAMES_PER_REPORT 256
#define POLL_MICROSECONDS 1000

/* NULL for stock. */
const PolicyKind *
wrapper_active_kind(void)
{
	const PolicyKind *kind;

	wrapper_hold_policy();
	kind = wrapper.shared->config.kind;
	wrapper_release_policy();
	return kind;
}

/* See PolicyKind.  Takes no lock, as it is called for every relation. */
bool
wrapper_reuse_probability(uint32 file, double *probability)
{
	const Policy *policy = enter_policy();
	bool known = policy != NULL && policy->kind->reuse_probability != NULL &&
				 policy->kind->reuse_probability(policy, file, probability);

	leave_policy();
	return known;
}

/* As wrapper_hold_policy(), but not while a new policy has only some of the pages. */
static const Policy *
hold_settled_policy(void)
{
	for (;;)
	{
		const Policy *policy;

		CHECK_FOR_INTERRUPTS();
		policy = wrapper_hold_policy();
		if (!wrapper.shared->handing_over)
			return policy;
		wrapper_release_policy();
		pg_usleep(POLL_MICROSECONDS);
	}
}

static void
report_frames(Frame first, uint32 count, FrameReport *reports)
{
	const Policy *policy = hold_settled_policy();

	for (Frame frame = first; frame < first + count; frame++)
	{
		FrameReport *report = &reports[frame - first];

		*report = (FrameReport){.occupant = frame_occupant(frame)};
		report->policy_page = policy ? policy_page(policy, frame) : report->occupant;
		if (policy != NULL)
		{
			report->place = policy_describe(policy, frame);
			report->offered = policy_is_offered(policy, frame);
		}
	}
	wrapper_release_policy();
}

/* Visits frames [first, end) with no lock held, after applying what is queued. */
void
wrapper_visit_frames(Frame first, Frame end, FrameVisitor visit, void *arg)
{
	FrameReport reports[FRAMES_PER_REPORT];

	wrapper_drain_queues();
	for (; first < end; first += FRAMES_PER_REPORT)
	{
		uint32 count = Min(end - first, FRAMES_PER_REPORT);

		report_frames(first, count, reports);
		for (uint32 i = 0; i < count; i++)
			visit(first + i, &reports[i], arg);
	}
}

/* Returns a broken invariant of the policy, or NULL. */
const char *
wrapper_check_policy(void)
{
	const char *fault = NULL;

	for (Frame first = 0; first < wrapper.nframes && fault == NULL; first += FRAMES_PER_CHECK)
	{
		const Policy *policy = hold_settled_policy();

		if (policy != NULL)
			fault = policy_check(policy, first, Min(first + FRAMES_PER_CHECK, wrapper.nframes));
		wrapper_release_policy();

		/* Those who waited get their turn. */
		pg_usleep(POLL_MICROSECONDS);
	}
	return fault;
}
