/*
 * opt.h
 *	  Belady's optimum, as a policy that is told each page's next use.
 */
#ifndef BPSIM_OPT_H
#define BPSIM_OPT_H

#include "policy/policy.h"
#include "spool.h"

extern const PolicyKind policy_opt;

extern void opt_find_next_uses(Spool *spool, Event *block, size_t room);
extern void opt_foresee(Policy *policy, Frame frame, uint64 next_use);

#endif /* BPSIM_OPT_H */
