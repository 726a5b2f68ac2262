/*
 * hooks.h
 *	  The first patch's hooks, as a source of events.  These two run at start-up, and need no lock.
 */
#ifndef BPREPLACE_HOOKS_H
#define BPREPLACE_HOOKS_H

typedef enum HookSupport
{
	HOOKS_ABSENT,
	HOOKS_MISMATCHED,
	HOOKS_SUPPORTED
} HookSupport;

/* Does the server have them?  Only installing the hooks shows whether their version is ours. */
extern HookSupport find_hooks(void);

/* Sets them, and those of the optional patches. */
extern HookSupport install_hooks(void);

/* While this process loads saved pages: how often the policy had seen each used.  It must not fail.
 */
extern uint8 (*past_uses_hook)(uint32 block);

#endif /* BPREPLACE_HOOKS_H */
