/*
 * report.h
 *	  What bpsim prints.
 */
#ifndef BPSIM_REPORT_H
#define BPSIM_REPORT_H

#include "run.h"

extern void report_results(const Run *runs, int nruns, uint64 references, bool csv);
extern void report_forecasts(const Run *runs, int nruns, uint64 references, bool csv);
extern void report_progress(const char *activity, uint64 done, uint64 total);
extern void report_progress_end(void);

#endif /* BPSIM_REPORT_H */
