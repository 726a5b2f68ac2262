/*
 * load_order.h
 *	  Decides which pages of a list are loaded, and in what order.  Needs no lock.
 */
#ifndef BPREPLACE_LOAD_ORDER_H
#define BPREPLACE_LOAD_ORDER_H

#include "warm/page_list.h"

/* Leaves the best pages that there is room for, sorted by stage.  It may be cancelled. */
extern void order_for_loading(PageList *list, size_t room);

#endif /* BPREPLACE_LOAD_ORDER_H */
