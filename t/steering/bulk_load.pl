#!/usr/bin/perl
# A bulk load does not stop a steered policy from noticing that the workload has changed.
use strict;
use warnings FATAL => 'all';

use BpreplaceSteering qw(start_steered_server paced_reads);
use BpreplaceTest qw(sql create_pages);
use Test::More;

my $node = start_steered_server('bulk_load', shared_buffers => 4096);
create_pages($node, 'earlier', 12_000);
create_pages($node, 'wanted', 2000);
$node->restart;

# From these the policy learns that a page which was just read is not worth keeping.
paced_reads($node, 'earlier', 40_000, 'random() * 12000');

# Each row fills a page, and goes through the same ring as COPY's.
sql($node, <<~'SQL');
	SELECT setseed(0.3);
	CREATE UNLOGGED TABLE loaded WITH (fillfactor = 10) AS
	SELECT repeat('x', 500) AS filler, CASE WHEN g % 1000 = 0 THEN read_pages('wanted', ARRAY(
		SELECT (random() * 1999)::int FROM generate_series(g, g + 199))) END AS reads
	FROM generate_series(1, 40000) g
	SQL
cmp_ok(sql($node, 'SELECT sum(reads) FROM loaded'), '<', 1.03 * 1963, 'the 1,963 pages that are wanted are read about once');

done_testing();
