/*
 * two_queue.h
 *	  The parameters of 2Q, which its light forecast reads too.
 */
#ifndef BPREPLACE_TWO_QUEUE_H
#define BPREPLACE_TWO_QUEUE_H

enum
{
	PARAM_A1IN,
	PARAM_A1OUT
};

#endif /* BPREPLACE_TWO_QUEUE_H */
