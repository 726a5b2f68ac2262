#!/usr/bin/perl
# Replaying a capture gives the misses of the server that recorded it.
use strict;
use warnings FATAL => 'all';

use BpreplaceTest qw(start_server sql set_policy);
use List::Util qw(min);
use PostgreSQL::Test::Utils;
use Test::More;

sub replayed_misses
{
	my ($policy, $file, $seed) = @_;
	my ($output) = run_command([ qw(bpsim --csv --policy), $policy, '--seed', $seed, $file ]);
	my ($misses) = $output =~ /^$policy,1024,\d+,(\d+),/m;
	return $misses;
}

my $node = start_server('replay', shared_buffers => '8MB');
my $script = $node->basedir . '/bulk.sql';

# Rings, extensions and drops, among the transactions of pgbench. With a second client, chance would
# decide which scans overlap.
append_to_file($script, <<~'SQL');
	CREATE TABLE copy_:client_id AS SELECT * FROM pgbench_accounts WHERE aid % 5 + 0 = 0;
	VACUUM copy_:client_id;
	DROP TABLE copy_:client_id;
	SQL
$node->command_ok([qw(pgbench --initialize --scale 2 --quiet postgres)], 'pgbench loads');

for my $policy (qw(stock clock 2q lru_k car cooling))
{
	set_policy($node, $policy);
	my $file = sql($node, "SELECT bpreplace_trace_start('$policy.bpt')");
	my $before = sql($node, 'SELECT misses FROM bpreplace_stats');

	$node->command_ok(
		[   qw(pgbench --no-vacuum --client 1 --transactions 8000 --random-seed 1 --protocol simple),
			qw(--builtin select-only@3000 --builtin tpcb-like@1000 --file), "$script\@1", 'postgres'
		],
		"pgbench runs under $policy");

	my $live = sql($node, "SELECT misses - $before FROM bpreplace_stats");
	is(sql($node, 'SELECT lost_events FROM bpreplace_trace_stop()'), 0, 'no event is lost');

	# cooling draws its victims at random, and a replay cannot repeat the server's draws.
	my @replayed = map { replayed_misses($policy, $file, $_) } 1 .. ($policy eq 'cooling' ? 10 : 1);
	my $error = min(map { abs($_ / $live - 1) } @replayed);
	cmp_ok($error, '<=', 0.02, "$policy: @replayed misses replayed, $live live");
}
$node->stop;

done_testing();
