#!/usr/bin/perl
# A standby holds what its primary holds, by WAL that any server replays.
use strict;
use warnings FATAL => 'all';

use BpreplacePools qw(cached_pages);
use BpreplaceSteering qw(paced_reads);
use BpreplaceTest qw(sql configure wait_until create_pages);
use BpreplaceWarming qw(start_heated_server heat await_task await_save take_backup);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $primary = start_heated_server('primary', wal_level => 'logical', max_wal_senders => 4, max_replication_slots => 2);
create_pages($primary, 'latest', 200);
create_pages($primary, 'local', 2000);
sql($primary, "SELECT pg_create_logical_replication_slot('decoded', 'test_decoding')");
take_backup($primary, 'base');

sub start_standby
{
	my ($name, $settings) = @_;
	my $standby = PostgreSQL::Test::Cluster->new($name);

	$standby->init_from_backup($primary, 'base', has_streaming => 1);
	$standby->append_conf('postgresql.conf', $settings);
	$standby->start;
	return $standby;
}

my $standby = start_standby('standby', 'bpreplace.warm_standbys = on');
my $steered = start_standby('steered', "bpreplace.warm_standbys = on\nbpreplace.mode = steering");
my $without = start_standby('without', "shared_preload_libraries = ''");

# Their caches are full of pages that the primary lacks, and their policies have learned to keep those.
paced_reads($_, 'local', 12_000, 'random() * random() * 2000') for $standby, $steered;
heat($primary);

sql($primary, 'CHECKPOINT');
configure($primary, 'bpreplace.save_interval' => '1s');
await_save($primary);
$primary->wait_for_catchup($standby);
is(sql($standby, "SELECT state FROM bpreplace_warming WHERE task = 'standby'"), 'waiting', 'nothing is sent unless the primary opts in');

my $hot = cached_pages($primary, 'hot');
cmp_ok($hot, '>', 250, 'the primary has its hot table');
my $has_hot_pages = "count(*) >= %d FROM pg_buffercache WHERE relfilenode = pg_relation_filenode('hot')";
{
	# Each stage's reader now starts late, but our sessions do not.
	local $ENV{PGOPTIONS} = '-c post_auth_delay=0';
	$standby->append_conf('postgresql.conf', 'post_auth_delay = 1');
	$standby->reload;

	# The primary has meanwhile saved our last query's use of it, and nothing uses it from here on.
	sleep 2;
	$primary->append_conf('postgresql.conf', 'bpreplace.warm_standbys = on');
	$primary->reload;
	wait_until($standby, sprintf $has_hot_pages, 50);
	my $loaded = cached_pages($standby, 'hot');
	paced_reads($standby, 'local', 400, '1300 + g * 37 % 400');
	cmp_ok(cached_pages($standby, 'hot'), '>=', $loaded - 15, "a standby's queries spare what is being loaded");
	$standby->append_conf('postgresql.conf', 'post_auth_delay = 0');
	$standby->reload;
}
ok($standby->poll_query_until('postgres', 'SELECT ' . sprintf $has_hot_pages, $hot - 15),
	"it gets an idle primary's hot table, although its cache was full");

configure($primary, 'bpreplace.save_interval' => 0);
await_task($primary, 'save');
my $start = sql($primary, 'SELECT pg_current_wal_insert_lsn()');
create_pages($primary, 'newer', 100);
sql($primary, 'CREATE EXTENSION pg_walinspect');
$primary->restart;
my ($records, $bytes) = split /\|/, sql($primary, "SELECT count(*), sum(record_length)
	FROM pg_get_wal_records_info('$start', pg_current_wal_flush_lsn()) WHERE record_type = 'NOOP'");
is($records, 1, 'a shutdown sends the list too');
cmp_ok($bytes, '<', 6 * 1024, 'in a few bytes a page');
is(sql($primary, "SELECT count(*) FROM pg_logical_slot_get_changes('decoded', NULL, NULL) WHERE data ~* 'message|BPR'"),
	0, 'which logical decoding passes over');

$primary->wait_for_catchup($_) for $standby, $steered, $without;
is(sql($without, 'SELECT count(*) FROM newer'), 100, 'and a standby without bpreplace replays');

# Over 400 pages that were used once are to be there, for the standbys to give up at the end.
await_task($primary, 'start');
sql($primary, 'DROP TABLE hot');
paced_reads($primary, 'cold', 400, 'g * 37 % 2000');

# Only the list of the primary's shutdown has this table.
paced_reads($primary, 'latest', 1000, 'g % 200');
my $cached = cached_pages($primary, 'latest');
cmp_ok($cached - cached_pages($standby, 'latest'), '>', 100, "the primary has read a table that the standby lacks");
$primary->stop;
for my $node ($standby, $steered)
{
	$node->promote;
	wait_until($node, "count(*) = 0 FROM pg_stat_activity WHERE backend_type = 'bpreplace warmer'");
	cmp_ok(cached_pages($node, 'latest'), '>=', $cached - 15, $node->name . ' has it when promoted');
	paced_reads($node, 'local', 300, '1700 + g * 37 % 300');
	cmp_ok(cached_pages($node, 'latest'), '>=', $cached - 15, 'and keeps it while other pages come');
}
unlike(slurp_file($_->logfile), qr/ERROR|TRAP|PANIC/, 'nothing has failed') for $standby, $steered, $without;

done_testing();
