/*
 * pool_config.h
 *	  Puts pools and policies into effect.  All of this is for the worker, and takes the lock.
 */
#ifndef BPREPLACE_POOL_CONFIG_H
#define BPREPLACE_POOL_CONFIG_H

#include "model/pool.h"

typedef struct PoolPlan
{
	NameData name;
	uint32 min;
	uint32 max;
	PoolPolicy policy;
} PoolPlan;

/* The pool is 0 for the default one, and otherwise 1 + an index of the plans. */
typedef struct FileAssignment
{
	FileKey file;
	uint8 pool;
} FileAssignment;

typedef struct PoolConfig
{
	bool is_balanced; /* so targets will follow a change of the limits by themselves */
	int nplans;
	PoolPlan plans[MAX_NAMED_POOLS];
	int nfiles;
	const FileAssignment *files; /* sorted by file */
} PoolConfig;

/* Registers the caller as the worker, and mends what the last one left half done. */
extern void wrapper_attach_worker(void);

/* Makes 'config' the policy of unassigned pages, and logs it if that is a change. */
extern void wrapper_follow_policy(const PolicyConfig *config);

/* Starts each policy anew, knowing of its pages only what their usage counts say. */
extern void wrapper_restart_policies(void);

/* Replaces all named pools and assignments.  A pool that keeps its name keeps its state. */
extern void pools_configure(const PoolConfig *config);

/* By PoolId.  Each lies within its pool's limits, and together they make up all frames. */
extern void pools_set_targets(const uint32 *targets);

#endif /* BPREPLACE_POOL_CONFIG_H */
