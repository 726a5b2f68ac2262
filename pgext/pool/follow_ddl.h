/*
 * follow_ddl.h
 *	  Keeps the stored assignments with their relations, and tells the worker of DDL.
 */
#ifndef BPREPLACE_FOLLOW_DDL_H
#define BPREPLACE_FOLLOW_DDL_H

/* At start-up. */
extern void follow_ddl(void);

#endif /* BPREPLACE_FOLLOW_DDL_H */
