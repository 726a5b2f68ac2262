#!/usr/bin/perl
# The most valuable pages are back after a restart or a crash, and a bad file costs only warmth.
use strict;
use warnings FATAL => 'all';

use BpreplacePools qw(cached_pages);
use BpreplaceSteering qw(paced_reads);
use BpreplaceTest qw(sql configure);
use BpreplaceWarming qw(start_heated_server heat await_task await_save);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_heated_server('restart');
my $file = $node->data_dir . '/bpreplace/pages';

sub put_file
{
	my ($bytes) = @_;

	unlink $file;
	append_to_file($file, $bytes);
	return;
}

# Returns the row of the start, and what bpreplace has logged about it.
sub start_with
{
	my ($bytes, %settings) = @_;

	$node->stop;
	put_file($bytes) if defined $bytes;
	$node->append_conf('postgresql.conf', "$_ = '$settings{$_}'") for keys %settings;
	my $offset = -s $node->logfile;
	$node->start;
	my $row = await_task($node, 'start');
	return $row, join "\n", grep { /warm|ERROR|WARNING|FATAL/ && !/starting up/ } split /\n/, slurp_file($node->logfile, $offset);
}

$node->stop;
my $saved = slurp_file($file);
cmp_ok(length $saved, '<', 6 * 1024, 'the file takes a few bytes a page');
my ($row, $log) = start_with($saved);
is(cached_pages($node, 'hot'), 300, 'the hot table is back after a restart');
cmp_ok(cached_pages($node, 'cold'), '>', 200, 'with much of the rest');
ok($row->{state} eq 'finished' && $row->{pages_read} > 500 && $row->{pages_done} <= $row->{pages}, 'the view shows the work');

# A page that was only read has a count of 1. Steering leaves a reused one at 2 or 3.
is(sql($node, "SELECT count(*) FROM bpreplace_buffers JOIN pg_buffercache USING (bufferid)
		WHERE relfilenode = pg_relation_filenode('hot') AND usagecount > 1"), 300, 'the pages have their uses again');
paced_reads($node, 'cold', 600, 'random() * 2000', 0.9);
cmp_ok(cached_pages($node, 'hot'), '>=', 295, 'so they outlast those that are read once');

sql($node, 'SELECT pg_stat_reset()');
start_with($saved, shared_buffers => 640);
is(sql($node, "SELECT heap_blks_read FROM pg_statio_user_tables WHERE relname = 'hot'"), 0, "loading is not in a table's statistics");
cmp_ok(cached_pages($node, 'hot'), '>=', 230, 'a smaller cache gets the best part');
cmp_ok(cached_pages($node, 'cold'), '<', 200, 'and little else');
start_with($saved, shared_buffers => 1024, 'bpreplace.policy' => '2q');
is(cached_pages($node, 'hot'), 300, 'another policy starts from the same file');

SKIP:
{
	skip 'older servers do not count bytes', 1 if $node->pg_version < 18;
	start_with($saved, 'bpreplace.policy' => 'adaptive');
	paced_reads($node, 'cold', 400, 'g');
	paced_reads($node, 'cold', 1000, 'g * 2 % 400');
	sql($node, "SELECT pg_stat_reset_shared('io')");

	# Core combines no reads in a cache as small as ours.
	start_with(undef, shared_buffers => '64MB');
	my $pages_per_read = sql($node, "SELECT read_bytes / 8192 / reads FROM pg_stat_io
		WHERE backend_type = 'background worker' AND object = 'relation' AND context = 'normal'");
	cmp_ok($pages_per_read, '>', 2.5, 'neighbours are read together, whatever their worth');
}

my $flipped = $saved;
vec($flipped, 800, 1) ^= 1;
for my $case (
	[ '', 'cut short' ],
	[ substr($saved, 0, 30), 'cut short' ],
	[ substr($saved, 0, -8), 'cut short' ],
	[ $flipped, 'damaged' ],
	[ "$saved.", 'damaged' ],
	[ $saved =~ s/^.{24}\K.{4}/\xff\xff\xff\xff/sr, 'damaged' ],
	[ $saved =~ s/^.{8}\K./\x02/sr, 'format is unknown' ],
	[ $saved =~ s/^.{16}\K.{8}/12345678/sr, 'from another cluster' ])
{
	($row, $log) = start_with($case->[0], 'bpreplace.policy' => 'adaptive', shared_buffers => 1024);
	like("$row->{state} $row->{pages_read} $log", qr/\Afailed 0 .*LOG: .*cannot warm the cache .*$case->[1]\z/,
		"one line of the log says: $case->[1]");
}

start_with($saved, 'bpreplace.warm_start' => 'off');
is(cached_pages($node, 'hot'), 0, 'it can be turned off');
($row) = start_with($saved, 'bpreplace.warm_start' => 'on', shared_preload_libraries => 'bpreplace, pg_prewarm');
is("$row->{state} $row->{pages}", 'left to autoprewarm 0', 'and stands aside for autoprewarm');

# With one slot for the worker and one for the warmer, no reader can start.
$node->stop;
put_file($saved);
$node->append_conf('postgresql.conf', "shared_preload_libraries = bpreplace\nmax_worker_processes = 2\nmax_logical_replication_workers = 0");
my $offset = -s $node->logfile;
$node->start;
$node->wait_for_log(qr/waiting for a free worker process/, $offset);
ok($node->stop, 'a start that is under way does not hold up shutdown');
ok(slurp_file($file) eq $saved, 'and leaves the saved file as it was');
$node->append_conf('postgresql.conf', 'max_worker_processes = 8');

# Here the workload comes first, as recovery fills the cache.
start_with($saved);
sql($node, 'CHECKPOINT; CREATE TABLE replayed (LIKE cold) WITH (fillfactor = 10); INSERT INTO replayed TABLE cold');
$node->stop('immediate');
$node->start;
is(await_task($node, 'start')->{pages_read}, 0, 'nothing is evicted for a saved page');

unlink $file;
heat($node);
configure($node, 'bpreplace.save_interval' => '1s');
await_save($node);
sql($node, 'CHECKPOINT');
$node->stop('immediate');
$node->start;
cmp_ok(await_task($node, 'start')->{pages_read}, '>', 500, 'a periodic save serves after a crash');

SKIP:
{
	skip 'there is no /dev/full', 2 unless -c '/dev/full';
	configure($node, 'bpreplace.save_interval' => 0);
	await_task($node, 'save');
	my $last = slurp_file($file);
	symlink '/dev/full', "$file.new";
	$offset = -s $node->logfile;
	$node->stop;
	ok($node->log_contains(qr/LOG: .* could not save .* No space left on device/, $offset), 'a full disk is logged');
	ok(slurp_file($file) eq $last && !-l "$file.new", 'and leaves the last file');
	$node->start;
}

await_task($node, 'start');
sql($node, 'CREATE DATABASE doomed');
heat($node);
$node->safe_psql('doomed', 'CREATE TABLE t AS SELECT generate_series(1, 5000)');
$node->stop;
$saved = slurp_file($file);
$node->start;
await_task($node, 'start');
sql($node, "DROP DATABASE doomed; TRUNCATE cold; DELETE FROM hot WHERE id >= 100; VACUUM hot");
($row, $log) = start_with($saved);
like($log, qr/\A.*LOG: .* skipped \d{3} whose relations were dropped, truncated or locked\z/, 'what has gone costs one line of the log');
is(sql($node, "SELECT max(relblocknumber) < 100 FROM pg_buffercache WHERE relfilenode = pg_relation_filenode('hot')"),
	't', 'no page past the end of a table is loaded');
is(sql($node, 'INSERT INTO hot SELECT * FROM hot; SELECT count(*), bpreplace_verify() FROM hot'), '200|t', 'so it can grow again');

done_testing();
