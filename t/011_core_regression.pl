#!/usr/bin/perl
# PostgreSQL's own regression suite: patched alone, and with bpreplace on a small pool.
use strict;
use warnings FATAL => 'all';

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $suite = $ENV{BPREPLACE_CORE_SUITE}
  or plan skip_all => "make test provides PostgreSQL's regression suite";

# In a small pool ordinary tables get synchronised scans, which reorder the tests' rows.
my %cases = (
	patched => '',
	preloaded => "shared_preload_libraries = 'bpreplace'
		shared_buffers = 4MB
		synchronize_seqscans = off");

for my $case (sort keys %cases)
{
	my $node = PostgreSQL::Test::Cluster->new($case);
	my $output = $node->basedir;

	$node->init;
	$node->append_conf('postgresql.conf', "log_statement = none\n$cases{$case}");
	$node->start;

	# pg_regress prefers expected files in its working directory, where ours have the same names.
	$node->command_ok(
		[
			'env', '-C', $output,
			$ENV{PG_REGRESS}, '--bindir=', "--dlpath=$suite", "--inputdir=$suite",
			"--outputdir=$output", "--schedule=$suite/parallel_schedule"
		],
		"the suite passes, $case");
	diag slurp_file("$output/regression.diffs") if -s "$output/regression.diffs";

	is( $node->safe_psql(
			'postgres', 'CREATE EXTENSION bpreplace;
			SELECT evictions > 10000, bpreplace_verify() FROM bpreplace_stats'),
		't|t',
		'the policy was at work, and is consistent') if $case eq 'preloaded';
	$node->stop;
}

done_testing();
