#!/usr/bin/perl
# What users wait for with 16 GB of shared_buffers, 1,000 connections and 100,000 relations.
use strict;
use warnings FATAL => 'all';

use BpreplaceTest qw(start_server all_policies);
use Scale::Server qw(require_memory);
use Scale::Stalls qw(measure_scale);
use Selection qw(selected);
use Test::More;

require_memory(21_000);

my $node = start_server('catalogue');
my @policies = selected(grep { $_ ne 'adaptive' } all_policies($node));
$node->stop;

measure_scale(
	buffers => 2**21,
	connections => 1000,
	relations => 100_000,
	warm_up => 10,
	calls => 1000,
	policies => [ @policies, 'adaptive' ],
	pooled_policies => [qw(2q lru_k stock adaptive)]);
done_testing();
