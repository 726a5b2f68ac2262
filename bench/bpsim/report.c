/*
 * report.c
 *	  The results as a table or CSV, and progress on a terminal.
 */
#include "postgres_fe.h"

#include <unistd.h>

#include "opt.h"
#include "policy/sweep.h"
#include "report.h"

#define COLUMNS 8

typedef struct Row
{
	const char *label;
	char cells[COLUMNS - 1][24];
} Row;

static const Row heading = {
	"policy", {"buffers", "references", "misses", "writes", "hit_ratio", "vs_stock", "vs_opt"}};

static const Row forecast_heading = {
	"policy",
	{"buffers", "references", "method", "size_factor", "true_misses", "forecast_misses", "error"}};

static const char *
cell(const Row *row, int column)
{
	return column == 0 ? row->label : row->cells[column - 1];
}

/* The run's misses as a multiple of those of 'kind' at the same size, if that has a value. */
static void
compare(char *text, size_t size, const Run *run, const PolicyKind *kind, const Run *runs, int nruns)
{
	for (const Run *other = runs; other < runs + nruns; other++)
	{
		if (other->config.kind != kind || other->config.nframes != run->config.nframes)
			continue;
		if (other->misses > 0)
			snprintf(text, size, "%.4f", (double) run->misses / (double) other->misses);
		else if (run->misses == 0)
			snprintf(text, size, "%.4f", 1.0);
	}
}

static Row
make_row(const Run *run, const Run *runs, int nruns, uint64 references)
{
	Row row = {run->label};
	uint64 counts[] = {run->config.nframes, references, run->misses, run->pool->writes};
	size_t size = sizeof(row.cells[0]);
	int next = 0;

	for (; next < lengthof(counts); next++)
		snprintf(row.cells[next], size, "%" PRIu64, counts[next]);
	snprintf(row.cells[next++], size, "%.6f", 1 - (double) run->misses / (double) references);
	compare(row.cells[next++], size, run, &policy_sweep, runs, nruns);
	compare(row.cells[next], size, run, &policy_opt, runs, nruns);
	return row;
}

static void
print_csv(const Row *rows, int nrows)
{
	for (int i = 0; i < nrows; i++)
		for (int column = 0; column < COLUMNS; column++)
			printf("%s%c", cell(&rows[i], column), column + 1 < COLUMNS ? ',' : '\n');
}

static void
print_table(const Row *rows, int nrows)
{
	int widths[COLUMNS] = {0};

	for (int i = 0; i < nrows; i++)
		for (int column = 0; column < COLUMNS; column++)
			widths[column] = Max(widths[column], (int) strlen(cell(&rows[i], column)));

	for (int i = 0; i < nrows; i++)
	{
		printf("%-*s", widths[0], rows[i].label);
		for (int column = 1; column < COLUMNS; column++)
			printf("  %*s", widths[column], *cell(&rows[i], column) ? cell(&rows[i], column) : "-");
		printf("\n");
	}
}

void
report_results(const Run *runs, int nruns, uint64 references, bool csv)
{
	Row *rows = pg_malloc_array(Row, nruns + 1);
	int nrows = 0;

	rows[nrows++] = heading;
	for (int i = 0; i < nruns; i++)
		if (runs[i].label != NULL)
			rows[nrows++] = make_row(&runs[i], runs, nruns, references);
	(csv ? print_csv : print_table)(rows, nrows);
	pg_free(rows);
}

/* Without a rule the forecast stays empty, and so does an error that has no value. */
static Row
make_forecast_row(const Run *run, const Estimate *estimate, uint64 references)
{
	Row row = {run->label};
	size_t size = sizeof(row.cells[0]);
	uint64 truth = estimate->truth->misses;
	double misses;
	int next = 0;

	snprintf(row.cells[next++], size, "%u", run->config.nframes);
	snprintf(row.cells[next++], size, "%" PRIu64, references);
	snprintf(row.cells[next++], size, "%s", estimate->by_shadows ? "shadow" : "light");
	snprintf(row.cells[next++], size, "%g", estimate->factor);
	snprintf(row.cells[next++], size, "%" PRIu64, truth);
	if (!forecasts_misses(run->forecasts, estimate, &misses))
		return row;
	snprintf(row.cells[next++], size, "%.0f", misses);
	if (truth > 0 || misses == 0)
		snprintf(row.cells[next], size, "%.4f", truth > 0 ? misses / (double) truth - 1 : 0);
	return row;
}

void
report_forecasts(const Run *runs, int nruns, uint64 references, bool csv)
{
	Row *rows = pg_malloc_array(Row, (size_t) nruns * MAX_ESTIMATES + 1);
	int nrows = 0;

	rows[nrows++] = forecast_heading;
	for (const Run *run = runs; run < runs + nruns; run++)
		for (int i = 0; run->forecasts && i < run->forecasts->nestimates; i++)
			rows[nrows++] = make_forecast_row(run, &run->forecasts->estimates[i], references);
	(csv ? print_csv : print_table)(rows, nrows);
	pg_free(rows);
}

/* The cursor goes back to the margin, so that a message takes the place of the progress. */
static void
show(const char *text)
{
	if (isatty(STDERR_FILENO))
		fprintf(stderr, "%-40s\r", text);
}

/* 'total' is 0 if it is not known. */
void
report_progress(const char *activity, uint64 done, uint64 total)
{
	char text[64];

	if (total > 0)
		snprintf(text, sizeof(text), "%s: %.0f%%", activity,
				 100.0 * (double) done / (double) total);
	else
		snprintf(text, sizeof(text), "%s: %.1f million references", activity, (double) done / 1e6);
	show(text);
}

void
report_progress_end(void)
{
	show("");
}
