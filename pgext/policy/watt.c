/*
 * watt.c
 *	  WATT, Write-Aware Timestamp Tracking (Voehringer and Leis, 2023).
 *
 * Each page logs the last few epochs in which it was used, and those in which it
 * was written.  A log's value estimates the page's frequency, and the victim has
 * the lowest weighted sum of the two in a random sample.
 *
 * Unlike the paper, a log is shifted and not kept as a ring, so it needs no head.
 * That happens once an epoch: all other hits write nothing.
 */
#include "c.h"

#include "policy/epochs.h"
#include "policy/registry.h"
#include "policy/set_policy.h"

#define ACCESS_LOG 8
#define WRITE_LOG 4
#define EPOCHS_PER_TURNOVER 4

/* One use says little, so the newest entry counts for this and not for 1. */
#define NEWEST_WEIGHT 0.1

/* An entry is odd, two per epoch, so that none is mistaken for this when epochs wrap. */
#define NO_ENTRY 0

enum
{
	PARAM_SAMPLE,
	PARAM_WRITE_WEIGHT
};

/* Newest first. */
typedef struct WattLogs
{
	uint32 accesses[ACCESS_LOG];
	uint32 writes[WRITE_LOG];
} WattLogs;

typedef struct Watt
{
	SetPolicy set;
	WattLogs *logs;
	Epochs epochs;
} Watt;

static inline uint32
current_entry(const Watt *watt)
{
	return 2 * epochs_current(&watt->epochs) + 1;
}

/* A race can double or lose an entry, which only moves an eviction. */
static inline void
log_add(uint32 *log, int length, uint32 entry)
{
	if (relaxed_load(&log[0]) == entry)
		return;
	for (int i = length - 1; i > 0; i--)
		relaxed_store(&log[i], relaxed_load(&log[i - 1]));
	relaxed_store(&log[0], entry);
}

static inline void
log_clear(uint32 *log, int length)
{
	for (int i = 0; i < length; i++)
		relaxed_store(&log[i], NO_ENTRY);
}

static inline double
log_value(const uint32 *log, int length, uint32 now)
{
	double value = 0;

	for (int i = 0; i < length; i++)
	{
		uint32 entry = relaxed_load(&log[i]);
		uint32 age = (now - entry) / 2;
		double frequency = (i == 0 ? NEWEST_WEIGHT : i + 1) / (age + 1.0);

		if (entry == NO_ENTRY)
			break;
		value = Max(value, frequency);
	}
	return value;
}

static inline double
page_value(const Policy *policy, Frame frame)
{
	const Watt *watt = (const Watt *) policy;
	const WattLogs *logs = &watt->logs[frame];
	uint32 now = current_entry(watt);

	return log_value(logs->accesses, ACCESS_LOG, now) +
		   policy->params[PARAM_WRITE_WEIGHT] * log_value(logs->writes, WRITE_LOG, now);
}

static void
watt_setup(Policy *policy, Arena *arena)
{
	set_policy_setup(policy, arena);
	((Watt *) policy)->logs = arena_array(arena, WattLogs, policy->nframes);
}

static void
watt_hit(Policy *policy, Frame frame)
{
	Watt *watt = (Watt *) policy;

	log_add(watt->logs[frame].accesses, ACCESS_LOG, current_entry(watt));
}

static void
watt_dirty(Policy *policy, Frame frame)
{
	Watt *watt = (Watt *) policy;

	log_add(watt->logs[frame].writes, WRITE_LOG, current_entry(watt));
}

/* A warm page starts as if it had been used in the epoch before as well. */
static void
watt_admit(Policy *policy, Frame frame, const Admission *admission)
{
	Watt *watt = (Watt *) policy;
	WattLogs *logs = &watt->logs[frame];

	epochs_tick(&watt->epochs, (double) policy->capacity / EPOCHS_PER_TURNOVER);
	log_clear(logs->accesses, ACCESS_LOG);
	log_clear(logs->writes, WRITE_LOG);
	if (admission->warm)
		log_add(logs->accesses, ACCESS_LOG, current_entry(watt) - 2);
	watt_hit(policy, frame);
	set_policy_add(policy, frame);
}

static Frame
watt_choose(Policy *policy)
{
	return lowest_of_sample(policy, (int) policy->params[PARAM_SAMPLE], page_value);
}

static void
watt_describe(const Policy *policy, Frame frame, PolicyPlace *place)
{
	bool used_again = relaxed_load(&((const Watt *) policy)->logs[frame].accesses[1]) != NO_ENTRY;

	*place = (PolicyPlace){"main", .hot = used_again, .has_score = true,
						   .score = page_value(policy, frame)};
}

const PolicyKind policy_watt = {
	.name = "watt",
	.description =
		"Logs when each page was used and written, and evicts the least valuable of a sample",
	.locking = POLICY_LOCK_FREE_HITS,
	.params =
		{
			[PARAM_SAMPLE] = SAMPLE_PARAM,
			[PARAM_WRITE_WEIGHT] = {"write_weight",
									"What a page's writes count for, against its reads.", 1, 0,
									100},
		},
	.struct_size = sizeof(Watt),
	.setup = watt_setup,
	.admit = watt_admit,
	.hit = watt_hit,
	.choose = watt_choose,
	.unlist = set_policy_unlist,
	.relist = set_policy_relist_as_hit,
	.describe = watt_describe,
	.check = set_policy_check,
	.dirty = watt_dirty,
};
