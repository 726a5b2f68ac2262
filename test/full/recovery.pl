#!/usr/bin/perl
# PostgreSQL's recovery suite.
use strict;
use warnings FATAL => 'all';

use CoreSuites qw(check_suite suites_in);
use Selection qw(selected);
use Test::More;

check_suite($_) for selected(suites_in('src/test/recovery'));
done_testing();
