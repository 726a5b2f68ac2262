#!/usr/bin/perl
# Thirty minutes of torture, with 100 writers.
use strict;
use warnings FATAL => 'all';

use Test::More;
use Torture;

my $seed = $ENV{SEED} || 1;
my $seconds = $ENV{DURATION} || 1800;
my $mode = $ENV{MODE} || 'hooks';
note "SEED=$seed DURATION=$seconds MODE=$mode";

my $torture = Torture->new('torture', seed => $seed, writers => 100, megabytes => 16, settings => { 'bpreplace.mode' => $mode });
$torture->add_writers;
$torture->add_nuisances;
$torture->deal_blows($seconds);
$torture->check_thoroughly;
done_testing();
