#!/usr/bin/perl
# Every policy at the size of 1 TB of shared_buffers, without a server. See terabyte.c.
use strict;
use warnings FATAL => 'all';

use BpreplaceTest qw(start_server all_policies);
use PostgreSQL::Test::Utils;
use Scale::Server qw(require_memory);
use Selection qw(selected);
use Test::More;

require_memory(14_000);

my $node = start_server('catalogue');
my @policies = selected(grep { $_ ne 'stock' } all_policies($node));
$node->stop;

for my $policy (@policies)
{
	my ($size, $error) = run_command([ 'build/terabyte', $policy ]);

	ok($size =~ /^\d+ MB$/ && $error eq '', "$policy manages 2^27 frames in $size") or diag $error;
}
done_testing();
