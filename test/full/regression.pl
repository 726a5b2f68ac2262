#!/usr/bin/perl
# PostgreSQL's regression suite, under every policy.
use strict;
use warnings FATAL => 'all';

use BpreplaceTest qw(start_server all_policies);
use CoreSuites qw(check_regression);
use Selection qw(selected);
use Test::More;

my $node = start_server('catalogue');
my @policies = all_policies($node);
$node->stop;

check_regression("regression under $_", 'bpreplace.policy' => $_) for selected(@policies);
done_testing();
