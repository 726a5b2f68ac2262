#!/usr/bin/perl
# Pools in the tables of version 1.0: before the update, through it, and from dumps after it.
use strict;
use warnings FATAL => 'all';

use BpreplacePools qw(pools_of pool_column pool_names assignments error_of);
use BpreplaceTest qw(start_server sql wait_until);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('tables', shared_buffers => '16MB');
my $tools = 'CREATE EXTENSION pg_prewarm; CREATE EXTENSION pg_buffercache';

sql($node, <<~"SQL");
	DROP EXTENSION bpreplace;
	CREATE EXTENSION bpreplace VERSION '1.0';
	$tools;
	CREATE SCHEMA s CREATE TABLE dropped () CREATE TABLE kept (id int PRIMARY KEY);
	INSERT INTO s.kept VALUES (1);
	CREATE TABLE other ();
	CREATE INDEX gone ON s.kept (id);
	SELECT bpreplace_create_pool('p', '1MB', '50%', '2q'), bpreplace_create_pool('a b\\c');
	SELECT bpreplace_assign(t, 'p') FROM unnest('{s.dropped, s.kept, s.gone}'::regclass[]) t;
	SELECT bpreplace_assign('s.kept_pkey', 'default'), bpreplace_assign_database('a b\\c');
	DROP INDEX CONCURRENTLY s.gone;
	SQL
my ($one, $two) = map { $node->background_psql('postgres') } 1, 2;

$two->query_safe('SET client_min_messages = warning');
$one->query_safe('BEGIN; ALTER SCHEMA s RENAME TO renamed');
$two->query_until(qr/sent/, "\\echo sent\nDROP TABLE s.dropped;\n");
wait_until($node, "count(*) = 1 FROM pg_locks WHERE NOT granted");
$one->query_safe('COMMIT');
$two->query_safe('ALTER INDEX renamed.kept_pkey RENAME TO i');
my $assigned = 'postgres>a b\c renamed.i>default renamed.kept>p';
is(assignments($node), $assigned, 'the rows follow renames and drops');

$one->query_safe('BEGIN; DROP TABLE other');
is(error_of($node, "SET lock_timeout = '1min'; VACUUM FULL bpreplace_stored_pools"), '', 'other DDL keeps no lock on them');
$one->query_safe('COMMIT; BEGIN; LOCK bpreplace_stored_pools');
sql($node, 'VACUUM FULL renamed.kept');
like(error_of($node, 'TABLE bpreplace_pools'), qr/could not be read/, 'a load that fails is reported');
wait_until($node, 'count(*) = 1 FROM pg_locks WHERE NOT granted');
my $logged = -s $node->logfile;
error_of($node, 'TABLE bpreplace_pools');
like(slurp_file($node->logfile, $logged), qr/lock timeout.*could not be read/s,
	'whoever asks during a retry is not told of the failure before it');
$one->query_safe('COMMIT');
is(error_of($node, 'TABLE bpreplace_pools'), '', 'and is tried again for whoever asks');
$_->quit for $one, $two;

my $dump = $node->basedir . '/rows';
my $names = 'a b\c default p';
$node->command_ok([ qw(pg_dump -Fc -a -T renamed.* -f), $dump, 'postgres' ], 'the rows are dumped');
$node->command_ok([ qw(pg_restore --exit-on-error -d postgres), $dump ], 'and restored over themselves');
sql($node, 'TRUNCATE bpreplace_stored_pools, bpreplace_stored_relations, bpreplace_stored_database');
is(pool_names($node), 'default', 'and truncated');
$node->command_ok([ qw(pg_restore -a --disable-triggers -d postgres), $dump ], 'and restored with triggers disabled');
is(pool_names($node), $names, 'which takes effect');

sql($node, 'CREATE DATABASE newer');
$node->safe_psql('newer', 'CREATE EXTENSION bpreplace');
$node->stop('immediate');
$node->start;
is(pool_names($node, 'newer'), $names, 'after a crash they are found without a call from their database');
$node->safe_psql('newer', "SELECT bpreplace_alter_pool('p', '2MB'); TABLE bpreplace_pools");
sql($node, 'DROP DATABASE newer');
is(pool_column($node, 'p', 'min_buffers'), 128, 'another database cannot change them for good');
ok($node->log_contains(qr/pool "p" is back to an earlier definition/), 'which is logged');

sql($node, "INSERT INTO bpreplace_stored_relations VALUES ('public', 'later', 'p')");
my $state = 'TABLE bpreplace_stored_pools ORDER BY 1; TABLE bpreplace_assignments ORDER BY name';
my $before = sql($node, $state);
sql($node, 'BEGIN; ALTER EXTENSION bpreplace UPDATE; ROLLBACK');
is(sql($node, 'SELECT count(*) FROM pg_seclabels'), 0, 'an update that is rolled back leaves no label');
sql($node, 'ALTER EXTENSION bpreplace UPDATE');
is(sql($node, $state), $before, 'the update keeps every row');
$node->restart;
sql($node, 'CREATE TABLE later AS SELECT 1 AS id');
is(pools_of($node, 'postgres', qw(renamed.kept renamed.i later pg_am)), 'p default p a b\c', 'and each is in effect');
is(join(' ', map { s{.*/}{}r } glob $node->data_dir . '/bpreplace/*'), 'surveyed', 'no database is marked as having tables');

sql($node, "DELETE FROM bpreplace_stored_relations WHERE relation_name = 'later'; UPDATE bpreplace_stored_pools SET min_size = 0");
is(assignments($node) . ' ' . pool_column($node, 'p', 'min_buffers'), "$assigned 0", 'rows can still be changed by SQL');
like(error_of($node, "INSERT INTO bpreplace_stored_pools VALUES ('default', 0, NULL, NULL, now())"),
	qr/The name "default" is reserved/, 'within the same rules');

sql($node, 'CREATE DATABASE released');
$node->safe_psql('released', "CREATE EXTENSION bpreplace; $tools; CREATE TABLE prices AS SELECT 1 AS id;\n"
	  . slurp_file('test/pools/data/version1.sql')
	  . 'ALTER TABLE prices ADD PRIMARY KEY (id)');
is(pools_of($node, 'released', qw(prices prices_pkey pg_am)), 'Keep me default tenant', 'a dump of version 1.0 loads');
is(pool_column($node, 'Keep me', 'min_buffers') . ' ' . pool_column($node, 'tenant', 'max_buffers, policy'),
	'128 256|2q', 'with its definitions');

sql($node, 'DROP DATABASE released');
sql($node, 'CREATE DATABASE labelled');
$node->safe_psql('labelled', "CREATE EXTENSION bpreplace; $tools; CREATE TABLE prices (id int PRIMARY KEY); INSERT INTO prices VALUES (1);\n"
	  . slurp_file('test/pools/data/version2.sql'));
is(pools_of($node, 'labelled', qw(prices prices_pkey pg_am)), 'Keep me default tenant', 'and so does one of version 1.1');
is(pool_column($node, 'Keep me', 'min_buffers') . ' ' . pool_column($node, 'tenant', 'max_buffers, policy'),
	'512 256|2q', 'with its definitions');

for my $label ('keep', 'format 3', "format 2\nassigned", "format 2\nassigned \\000", "format 2\nassigned a\\",
	"format 2\npool p -1 none default 0", "format 2\npool p 1000001ppm none default 0", "format 2\nassigned " . 'x' x 64)
{
	like(error_of($node, "SECURITY LABEL FOR bpreplace ON TABLE later IS '$label'"),
		qr/line \d of a security label for bpreplace is not valid/, 'a damaged label is refused');
}
like(error_of($node, "SECURITY LABEL FOR bpreplace ON VIEW bpreplace_pools IS 'format 2'"),
	qr/bpreplace cannot label view/, 'and so is one on a view');

done_testing();
