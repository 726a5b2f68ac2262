#!/usr/bin/perl
# A reload reaches the worker even if it comes before the worker can take signals.
use strict;
use warnings FATAL => 'all';

use BpreplaceTest qw(start_server);
use Cwd qw(abs_path);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('early_reload');
my $hold = $node->data_dir . '/hold';

$node->stop;
append_to_file($hold, '');
{
	local $ENV{LD_PRELOAD} = abs_path('build/slow_start.so');
	$node->start;
}
my $offset = -s $node->logfile;
$node->append_conf('postgresql.conf', 'bpreplace.policy = clock');
$node->reload;

# The postmaster has signalled its children by the time that it accepts the next connection.
$node->wait_for_log(qr/"bpreplace.policy" changed/, $offset);
is($node->safe_psql('postgres', 'SELECT policy FROM bpreplace_stats'), 'adaptive', 'the worker is held up');
unlink $hold;
ok($node->poll_query_until('postgres', 'SELECT policy FROM bpreplace_stats', 'clock'), 'and then follows the reload');

done_testing();
