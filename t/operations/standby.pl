#!/usr/bin/perl
# A hot standby answers rightly under replay, follows the pools, and takes over without losing a commit.
use strict;
use warnings FATAL => 'all';

use BpreplaceTest qw(sql configure);
use PostgreSQL::Test::Cluster;
use Test::More;
use Torture;
use Torture::Crowd;
use Torture::Nuisances qw(switcher pool_keeper table_churner vacuumer tenant watcher);

my $lost_server = qr/^(?:0800[16]|57P0[123])/;
my $deadlock_or_conflict = qr/^(?:40P01|40001)/;

my $torture = Torture->new(
	'promoted',
	writers => 6,
	megabytes => 4,
	expects => qr/$lost_server|$deadlock_or_conflict/);
my $primary = $torture->node;
my $standby = PostgreSQL::Test::Cluster->new('standby');

# Each DROP DATABASE makes a checkpoint, which could remove WAL that the standby has yet to fetch.
configure($primary, wal_keep_size => '1GB');
$primary->backup('base');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->append_conf('postgresql.conf',
	"shared_buffers = 6MB\nmax_standby_streaming_delay = 200ms");
$standby->start;
configure($primary, synchronous_standby_names => 'standby');

my $readers = Torture::Crowd->new($standby, expects => $deadlock_or_conflict);
$readers->add($torture->ledger->auditor, switcher(0.2), watcher($standby->basedir, 0.3));

my $changers = Torture::Crowd->new($primary, expects => $deadlock_or_conflict);
$changers->add(pool_keeper(0.1), table_churner('churn', 0.3), vacuumer(0.5), tenant('tenant', 1));
$torture->add_writers;

my $end = time + ($ENV{DURATION} || 0);
do { $torture->await_commits(1500) } while time < $end && !$torture->crowd->faults;
$changers->stop;
is(join("\n", $changers->faults), '', 'the primary meets no fault');

sql($primary,
	"SELECT bpreplace_create_pool('late', '256kB', policy => 'lirs'), bpreplace_assign('accounts', 'late'),
	bpreplace_unassign('accounts_pkey')");
$primary->wait_for_catchup($standby, 'replay', $primary->lsn('insert'));

# Replay may cancel this query like any other. Unlike wait_until(), this then asks again.
ok( $standby->poll_query_until(
		'postgres',
		"SELECT EXISTS (SELECT FROM bpreplace_pools WHERE name = 'late' AND policy = 'lirs' AND buffers >= 32)"),
	'a pool made on the primary fills on the standby');

$torture->fail_over_to($standby);
$torture->await_commits(300);

my %counts = $readers->stop;
note "$counts{audits} audits and $counts{switches} switches on the standby";
is(join("\n", $readers->faults),
	'', "the standby's readers meet no fault, before or after its promotion");
cmp_ok($counts{$_}, '>', 1, "the standby saw $_")
  for 'audits', 'switches', 'verifications under load';
$torture->check;
done_testing();
