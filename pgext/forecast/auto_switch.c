/*
 * auto_switch.c
 *	  Puts the winner of the shadows' contest in place of the configured policy.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/latch.h"

#include "forecast/auto_switch.h"
#include "forecast/board.h"
#include "forecast/contest.h"
#include "forecast/live_shadows.h"
#include "policy/sweep.h"
#include "settings.h"

static Contest contest;

PolicyConfig
wanted_policy(void)
{
	PolicyConfig config = configured_policy(pool_size());
	Override *override = board_override();

	if (!settings.auto_switch || settings.forecast != FORECAST_SHADOW ||
		override->configured != config.kind)
		override->active = false;
	return override->active ? configured_params(override->chosen, pool_size()) : config;
}

void
switch_if_beaten(bool counts_began_anew)
{
	static bool judging;
	const Shadows *shadows = settings.auto_switch ? live_shadows_if_reliable() : NULL;
	Verdict verdict;

	if (shadows != NULL && (counts_began_anew || !judging))
		contest_restart(&contest, shadows);
	judging = shadows != NULL;
	if (!judging)
		return;

	verdict = contest_judge(&contest, shadows);
	if (verdict.winner == NULL)
		return;

	*board_override() = (Override){
		.active = true,
		.configured = configured_policy(pool_size()).kind,
		.chosen = verdict.winner->kind == &policy_sweep ? NULL : verdict.winner->kind,
	};
	ereport(
		LOG,
		(errmsg("bpreplace.auto_switch is changing the policy from \"%s\" to \"%s\"",
				shadows->current->kind->name, verdict.winner->kind->name),
		 errdetail(
			 "Its shadow was clearly cheaper for %u rounds in a row, in the last by %.0f%% of the reads and writes.",
			 verdict.rounds, 100 * verdict.saving)));
	SetLatch(MyLatch);
}
