/*
 * requests.h
 *	  Between the backends that change pools, and the worker that puts them into effect.
 */
#ifndef BPREPLACE_REQUESTS_H
#define BPREPLACE_REQUESTS_H

#include "pool/definition.h"

#define MAX_CALLERS 8

typedef struct RosterEntry
{
	PoolDefinition definition;
	Oid databases[2]; /* up to two of those that store it */
} RosterEntry;

/* The pools of all databases, as the worker last read them. */
typedef struct Roster
{
	int npools;
	RosterEntry pools[MAX_NAMED_POOLS];
	int nrelations;
} Roster;

/* Why the worker cannot put all changes into effect. */
typedef enum Obstacle
{
	OBSTACLE_NONE,
	OBSTACLE_NO_LOADER,
	OBSTACLE_FAILED_SURVEY
} Obstacle;

typedef struct Requests
{
	uint64 latest;
	int ncallers;
	Oid callers[MAX_CALLERS]; /* databases that have asked or changed since the last look */
} Requests;

/* Start-up */
extern void pool_requests_lay_out(Arena *arena);

/* For backends */
extern void announce_pool_change(void);
extern void wake_worker_at_commit(void);
extern void await_pool_changes(void);
extern void read_roster(Roster *roster);

/* For the worker */
extern Requests take_pool_requests(void);
extern void answer_pool_requests(uint64 request, Obstacle obstacle);
extern void post_roster(const Roster *roster);

#endif /* BPREPLACE_REQUESTS_H */
