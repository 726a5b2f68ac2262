#!/usr/bin/perl
# The reference page names every setting, view and function.
use strict;
use warnings FATAL => 'all';

use BpreplaceTest qw(start_server sql);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('documented');
my $page = slurp_file('docs/reference.md');

# A row may give its later names without their common beginning: `dgclock_v1_heap`, `_leaf`.
1 while $page =~ s/`(\w+)(_[a-z]+)`, `(?=_)/`$1$2`, `$1/;

my %names = (
	settings => "SELECT substr(name, length('bpreplace.') + 1) FROM pg_settings WHERE name LIKE 'bpreplace.%'",
	views => "SELECT relname FROM pg_class WHERE relname LIKE 'bpreplace%' AND relkind = 'v'",
	functions => "SELECT proname FROM pg_proc WHERE proname LIKE 'bpreplace%' AND prorettype <> 'trigger'::regtype");
for my $kind (sort keys %names)
{
	my @names = split /\n/, sql($node, $names{$kind});

	cmp_ok(scalar @names, '>', 10, "there are $kind");
	is(join(' ', grep { $page !~ /`(?:bpreplace\.)?\Q$_\E[`(]/ } @names), '', 'and the page lacks none');
}

done_testing();
