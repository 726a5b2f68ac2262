#!/usr/bin/perl
# A ring takes back only the pages that it put there, and writes those itself.
use strict;
use warnings FATAL => 'all';

use BpreplacePools qw(cached_pages);
use BpreplaceReads qw(look_ups explained reads_of);
use BpreplaceTest qw(start_server sql last_row set_policy main_policies add_probes create_pages);
use Test::More;

# COPY's ring has an eighth of the buffers.
my $node = start_server('rings', shared_buffers => 2048, bgwriter_lru_maxpages => 0);
sql($node, join '', map { "CREATE EXTENSION $_;" } qw(pg_prewarm pg_buffercache dblink));
add_probes($node);
create_pages($node, 'wanted', 1500);
create_pages($node, 'cold', 6000);

my $connection = $node->connstr('postgres') =~ s/'/''/gr;
sql($node, <<~"SQL");
	CREATE FUNCTION elsewhere(query text) RETURNS text
	RETURN (SELECT answer FROM dblink('$connection', query) AS (answer text))
	SQL

# Writes 1,500 pages through the same ring as COPY's. Another session runs the query, between two
# rows, whenever the condition on the number of the page holds.
sub load_with_pauses
{
	my ($condition, $query) = @_;

	sql($node, <<~"SQL");
		DROP TABLE IF EXISTS sink;
		CREATE UNLOGGED TABLE sink WITH (fillfactor = 10) AS
		SELECT repeat('x', 500) AS filler,
			CASE WHEN $condition THEN elsewhere(\$query\$ $query \$query\$) END AS answer
		FROM generate_series(1, 1500) page
		SQL
	return;
}

# The look-ups outlast the ring's pages, so the policy gives its buffers to the prewarm.
my $replace_all = look_ups('cold', 6000, 6000) . "; SELECT pg_prewarm('wanted')";
my $count_wanted = "SELECT count(*) FROM pg_buffercache
	WHERE relfilenode = pg_relation_filenode('wanted') AND relforknumber = 0";

reads_of($node, look_ups('cold', 6000, 20000));
load_with_pauses('page = 500', "$replace_all; $count_wanted");
cmp_ok(cached_pages($node, 'wanted'), '>=', sql($node, 'SELECT max(answer) FROM sink') - 64,
	'a ring that goes on leaves the pages which have replaced its own');

reads_of($node, look_ups('cold', 6000, 20000));
sql($node, 'CHECKPOINT');

# The load dirties catalogs too, which readers may well write. Their files have lower numbers.
sql($node, <<~'SQL');
	CREATE VIEW dirty AS SELECT count(*) AS pages FROM pg_buffercache WHERE isdirty AND relfilenode >= 16384;
	CREATE FUNCTION reads_and_dirty_pages(query text) RETURNS int[] LANGUAGE plpgsql AS $$
	DECLARE
		before int := pages FROM dirty;
		plan json;
	BEGIN
		EXECUTE query INTO plan;
		RETURN ARRAY[(plan -> 0 -> 'Plan' ->> 'Shared Read Blocks')::int, before, (TABLE dirty)];
	END $$
	SQL
my $readers = explained(look_ups('wanted', 1500, 100, 'pg_backend_pid()'));
load_with_pauses('page % 100 = 0 AND page > 300', "SELECT reads_and_dirty_pages(\$reads\$ $readers \$reads\$)");
is( sql($node, <<~'SQL'), 't|t|0', 'readers beside it write none of its pages');
	SELECT sum(counts[1]) > 500, min(counts[2]) > 200, sum(counts[2] - counts[3])
	FROM (SELECT answer::int[] AS counts FROM sink) pauses
	SQL

sql($node, "SELECT bpreplace_create_pool('keep', min_size => '12000kB');
	SELECT bpreplace_assign('wanted', 'keep'); TABLE bpreplace_pools");
for my $policy (main_policies($node))
{
	set_policy($node, $policy);
	sql($node, "SELECT pg_buffercache_evict_relation('wanted')");
	load_with_pauses('page = 500', $replace_all);
	cmp_ok(last_row($node, "SELECT buffers FROM bpreplace_pools WHERE name = 'keep'"),
		'>=', 1500, "$policy: it leaves a pool its minimum");
}
is(sql($node, 'SELECT bpreplace_verify()'), 't', 'the policies agree with the buffers');

$node->stop;
done_testing();
