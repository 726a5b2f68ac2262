/*
 * stress.h
 *	  Threads that call one policy at once, as the server's processes do.
 */
#ifndef BPREPLACE_TEST_STRESS_H
#define BPREPLACE_TEST_STRESS_H

/* Returns the first fault, or NULL. */
extern const char *stress_with_threads(uint32 frames);

#endif /* BPREPLACE_TEST_STRESS_H */
