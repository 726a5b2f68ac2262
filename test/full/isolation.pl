#!/usr/bin/perl
# PostgreSQL's isolation suite.
use strict;
use warnings FATAL => 'all';

use CoreSuites qw(check_isolation);
use Test::More;

check_isolation();
done_testing();
