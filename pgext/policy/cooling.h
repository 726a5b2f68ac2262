/*
 * cooling.h
 *	  The parameter of the cooling policy, which its light forecast reads too.
 */
#ifndef BPREPLACE_COOLING_H
#define BPREPLACE_COOLING_H

#define PARAM_COOLING_SHARE 0

#endif /* BPREPLACE_COOLING_H */
