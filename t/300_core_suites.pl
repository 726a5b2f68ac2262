#!/usr/bin/perl
# A few of PostgreSQL's isolation, recovery and contrib tests. "make test-full" runs them all.
use strict;
use warnings FATAL => 'all';

use CoreSuites qw(check_isolation check_suite);
use Test::More;

plan skip_all => "make test provides PostgreSQL's source tree" unless $ENV{BPREPLACE_CORE_TREE};

check_isolation(qw(vacuum-no-cleanup-lock vacuum-concurrent-drop truncate-conflict index-only-scan
	  predicate-gin drop-index-concurrently-1 reindex-concurrently));
check_suite($_) for qw(
  src/test/recovery/t/016_min_consistency.pl
  src/test/recovery/t/032_relfilenode_reuse.pl
  contrib/pg_buffercache
  contrib/pg_prewarm/t/001_basic.pl);
done_testing();
