/*
 * contest.c
 *	  Rounds are measured in misses, so an idle or fully cached server never switches.
 *
 * Each switch doubles the number of rounds that the next one takes.  A workload
 * that favours two policies by turns therefore soon stops causing any.
 */
#include "c.h"

#include "forecast/advice.h"
#include "forecast/contest.h"

#define ROUNDS_TO_WIN 5
#define MAX_PATIENCE 16

/* A tiny pool turns over too fast for its counts to mean much. */
#define MIN_ROUND_COST 500

/* Patience falls by one after this many times the winning streak without a switch. */
#define CALM_STREAKS 20

static uint64
cost_of(const Shadow *shadow)
{
	return shadow->misses + shadow->pool->writes;
}

static void
begin_round(Contest *contest, const Shadows *shadows)
{
	for (int i = 0; i < shadows->count; i++)
		contest->cost_at_start[i] = cost_of(&shadows->shadows[i]);
}

static double
cost_in_round(const Contest *contest, const Shadows *shadows, const Shadow *shadow)
{
	return (double) (cost_of(shadow) - contest->cost_at_start[shadow - shadows->shadows]);
}

void
contest_restart(Contest *contest, const Shadows *shadows)
{
	memset(contest->streak, 0, sizeof(contest->streak));
	begin_round(contest, shadows);
}

Verdict
contest_judge(Contest *contest, const Shadows *shadows)
{
	double own_cost = cost_in_round(contest, shadows, shadows->current);
	uint32 needed = ROUNDS_TO_WIN << contest->patience;
	Verdict verdict = {0};

	if (own_cost < Max(MIN_ROUND_COST, shadows->current->pool->policy->nframes))
		return verdict;

	for (int i = SHADOW_SIZE_COUNT; i < shadows->count; i++)
	{
		double saving = 1 - cost_in_round(contest, shadows, &shadows->shadows[i]) / own_cost;

		contest->streak[i] = saving >= CLEAR_SAVING ? contest->streak[i] + 1 : 0;
		if (contest->streak[i] >= needed && saving > verdict.saving)
			verdict = (Verdict){&shadows->shadows[i], saving, contest->streak[i]};
	}
	begin_round(contest, shadows);

	if (verdict.winner != NULL)
	{
		contest->patience = Min(contest->patience + 1, MAX_PATIENCE);
		contest->calm_rounds = 0;
	}
	else if (++contest->calm_rounds >= CALM_STREAKS * needed && contest->patience > 0)
	{
		contest->patience--;
		contest->calm_rounds = 0;
	}
	return verdict;
}
