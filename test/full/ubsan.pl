#!/usr/bin/perl
# The torture run, with the extension under UBSan.
use strict;
use warnings FATAL => 'all';

use Instrumented qw(with_ubsan canary_report);
use Test::More;
use Torture;

local $ENV{PATH} = with_ubsan('-O1');
like(canary_report('canary_shift', 40), qr/runtime error: shift exponent/, 'UBSan is watching');

my $torture =
  Torture->new('ubsan', seed => $ENV{SEED} || 1, writers => 20, megabytes => 8, pace => 0.4);
$torture->add_writers;
$torture->add_nuisances;
$torture->deal_blows($ENV{DURATION} || 180);
$torture->check_thoroughly;
done_testing();
