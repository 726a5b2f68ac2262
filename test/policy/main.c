/*
 * main.c
 *	  Tests every registered policy without a server, and prints TAP.
 */
#include "postgres_fe.h"

#include "../tap.h"
#include "live_pool.h"
#include "model.h"
#include "random_events.h"

#define EVENTS_PER_RUN 12000

#define MODEL_ADDRESS(name) &model_##name,

static void
report(const char *policy, const char *claim, const char *fault)
{
	ok(fault == NULL, "%s %s", policy, claim);
	if (fault)
		printf("# %s\n", fault);
}

/* Corner 0 is the defaults.  In the others, each bit picks one parameter's extreme. */
#define CORNERS (1 + (1 << POLICY_MAX_PARAMS))

static PolicyConfig
corner_config(const PolicyKind *kind, uint32 nframes, int corner)
{
	PolicyConfig config = policy_default_config(kind, nframes);

	for (int i = 0; i < POLICY_MAX_PARAMS && corner > 0; i++)
		config.params[i] = (corner - 1) >> i & 1 ? kind->params[i].max : kind->params[i].min;
	config.seed = (uint64) nframes * CORNERS + corner;
	return config;
}

static const char *
agrees_with_model(const PolicyKind *kind, const PolicyKind *model)
{
	static const uint32 sizes[] = {1, 2, 5, 16, 50, 300};
	static char message[200];

	if (model == NULL)
		return "there is no model";
	for (size_t size = 0; size < lengthof(sizes); size++)
		for (int corner = 0; corner < CORNERS; corner++)
		{
			PolicyConfig config = corner_config(kind, sizes[size], corner);
			const char *fault =
				run_random_events(&config, model, corner ? EVENTS_PER_RUN / 4 : EVENTS_PER_RUN * 4);

			if (fault)
			{
				snprintf(message, sizeof(message), "%s (%u frames, corner %d)", fault, sizes[size],
						 corner);
				return message;
			}
		}
	return NULL;
}

static const char *
fits_in_memory(const PolicyKind *kind)
{
	/* The least shared_buffers, 128MB, 1TB, and the most. */
	static const uint32 sizes[] = {16, 1 << 14, 1 << 27, PG_INT32_MAX / 2};

	for (size_t size = 0; size < lengthof(sizes); size++)
		for (int corner = 0; corner < CORNERS; corner++)
		{
			PolicyConfig config = corner_config(kind, sizes[size], corner);
			size_t bytes = policy_size(&config);

			if (bytes > POLICY_MAX_FIXED_BYTES + (size_t) sizes[size] * POLICY_MAX_BYTES_PER_FRAME)
				return "it is too large";
			if (bytes < sizes[size] * sizeof(PageId))
				return "its size overflowed";
		}
	return NULL;
}

static const char *
notices_damage(const PolicyKind *kind)
{
	Policy *policy = full_policy(kind, 64);
	size_t generic = (char *) (policy->proposed + policy->nframes) - (char *) policy;
	PolicyConfig config = policy_default_config(kind, policy->nframes);
	bool noticed;

	/* Wipes out all of the policy's own arrays, while it still holds every page. */
	memset((char *) policy + generic, 0, policy_size(&config) - generic);
	noticed = policy_check(policy, 0, policy->nframes) != NULL;
	pg_free(policy);
	return noticed ? NULL : "its check passed";
}

int
main(int argc, char **argv)
{
	const PolicyKind *const models[] = {FOR_EACH_POLICY(MODEL_ADDRESS)};

	for (int i = 0; i < policy_kind_count; i++)
	{
		const PolicyKind *kind = policy_kinds[i];

		if (argc > 1 && policy_kind_named(argv[1]) != kind)
			continue;

		/* What is learned has no naive form, so a second instance stands in for the model. */
		if (kind == &policy_adaptive)
			report(kind->name, "keeps its invariants", agrees_with_model(kind, kind));
		else
			report(kind->name, "agrees with its naive model", agrees_with_model(kind, models[i]));
		report(kind->name, "keeps to the memory bound", fits_in_memory(kind));
		report(kind->name, "gets past refused candidates", gets_past_refusals(kind));
		report(kind->name, "loses little to outstanding candidates",
			   bears_outstanding_candidates(kind));
		report(kind->name, "takes a warm page for hot", honours_warm_pages(kind));
		report(kind->name, "works within bounds in a large pool", works_within_bounds(kind));
		report(kind->name, "notices damage to its memory", notices_damage(kind));
	}
	return done_testing();
}
