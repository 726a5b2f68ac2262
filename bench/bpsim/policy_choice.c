/*
 * policy_choice.c
 *	  Policies and their parameters on the command line, as in "lru_k:k=3".
 */
#include "postgres_fe.h"

#include <math.h>

#include "opt.h"
#include "options.h"
#include "policy/registry.h"
#include "policy/sweep.h"

/* The registry, between stock and opt.  NULL past the end. */
static const PolicyKind *
nth_kind(int index)
{
	if (index == 0)
		return &policy_sweep;
	if (index <= policy_kind_count)
		return policy_kinds[index - 1];
	return index == policy_kind_count + 1 ? &policy_opt : NULL;
}

static const PolicyKind *
kind_named(const char *name)
{
	const PolicyKind *kind = policy_kind_named(name);

	if (pg_strcasecmp(name, policy_sweep.name) == 0)
		return &policy_sweep;
	if (pg_strcasecmp(name, policy_opt.name) == 0)
		return &policy_opt;
	if (kind == NULL)
		usage_error("there is no policy \"%s\": --list shows them", name);
	return kind;
}

static void
set_parameter(PolicyConfig *config, char *assignment)
{
	const char *name = strsep(&assignment, "=");

	for (int i = 0; i < POLICY_MAX_PARAMS && config->kind->params[i].name; i++)
	{
		const PolicyParam *param = &config->kind->params[i];
		double value;
		const char *rest;

		if (pg_strcasecmp(name, param->name) != 0)
			continue;
		rest = assignment ? parse_decimal(assignment, &value) : NULL;
		if (rest == NULL || *rest != '\0' || value < param->min || value > param->max ||
			(param->integer && value != floor(value)))
			usage_error("parameter \"%s\" of %s must be a %snumber from %g to %g, not \"%s\"",
						param->name, config->kind->name, param->integer ? "whole " : "", param->min,
						param->max, assignment ? assignment : "");
		config->params[i] = value;
		return;
	}
	usage_error("policy %s has no parameter \"%s\": --list shows them", config->kind->name, name);
}

static void
add_choice(Options *options, const char *label, const PolicyConfig *config)
{
	for (int i = 0; i < options->npolicies; i++)
		if (strcmp(options->policies[i].label, label) == 0)
			return;
	if (options->npolicies == MAX_LIST_LENGTH)
		usage_error("more policies than the limit of %d", MAX_LIST_LENGTH);
	options->policies[options->npolicies++] = (PolicyChoice){label, *config};
}

void
choose_policy(Options *options, const char *text)
{
	char *copy = pg_strdup(text);
	char *rest = copy;
	PolicyConfig config;

	if (pg_strcasecmp(text, "all") == 0)
	{
		for (int i = 0; nth_kind(i) != NULL; i++)
		{
			config = policy_default_config(nth_kind(i), 0);
			add_choice(options, config.kind->name, &config);
		}
	}
	else
	{
		config = policy_default_config(kind_named(strsep(&rest, ":")), 0);
		while (rest != NULL)
			set_parameter(&config, strsep(&rest, ":"));
		add_choice(options, psprintf("%s%s", config.kind->name, text + strcspn(text, ":")),
				   &config);
	}
	pg_free(copy);
}

void
list_policies(void)
{
	for (int i = 0; nth_kind(i) != NULL; i++)
	{
		const PolicyKind *kind = nth_kind(i);

		printf("%-14s%s\n", kind->name, kind->description);
		for (int j = 0; j < POLICY_MAX_PARAMS && kind->params[j].name; j++)
			printf("%14s:%s=%g (%g to %g)  %s\n", "", kind->params[j].name,
				   kind->params[j].standard, kind->params[j].min, kind->params[j].max,
				   kind->params[j].description);
	}
}
