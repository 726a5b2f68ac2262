#!/usr/bin/perl
# The tests of every contrib module that was built.
use strict;
use warnings FATAL => 'all';

use CoreSuites qw(check_suite contrib_suites);
use Selection qw(selected);
use Test::More;

check_suite($_) for selected(contrib_suites());
done_testing();
