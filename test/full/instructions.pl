#!/usr/bin/perl
# A hit and a miss take no more instructions with 16 GB of shared_buffers than with 1.6 GB.
use strict;
use warnings FATAL => 'all';

use Scale::Instructions qw(check_flatness);
use Scale::Server qw(require_memory);
use Test::More;

require_memory(18_000);
check_flatness(2**21, 100_000, 'adaptive', 'stock', '2q', 'adaptive in a pool');
done_testing();
