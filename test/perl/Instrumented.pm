# Copies of the server in PATH that run under UBSan or valgrind. Each sub returns a new PATH.
package Instrumented;

use strict;
use warnings FATAL => 'all';

use BpreplaceTest qw(start_server);
use Exporter qw(import);
use File::Basename qw(dirname);
use PostgreSQL::Test::Utils;
use Torture::Checks qw(log_faults);

our @EXPORT_OK = qw(with_ubsan with_valgrind with_memcheck canary_report);

sub copy_server
{
	my $copy = PostgreSQL::Test::Utils::tempdir() . '/server';
	my ($bindir) = run_command([ 'pg_config', '--bindir' ]);

	system_or_bail('cp', '-RP', dirname($bindir), $copy);
	return $copy;
}

# PostgreSQL is built with -fwrapv, which would hide signed overflow.
sub with_ubsan
{
	my ($optimisation) = @_;
	my $server = copy_server();
	my $source = "$server/source";
	local %ENV = %ENV;

	delete @ENV{qw(MAKEFLAGS MAKELEVEL)};
	mkdir $source;
	system_or_bail('cp', '-R', qw(Makefile bpreplace.control pgext test), $source);
	system_or_bail(
		'make',
		'-C',
		$source,
		"PG_CONFIG=$server/bin/pg_config",
		'--always-make',
		"COPT=$optimisation -fno-wrapv -fsanitize=undefined,float-cast-overflow -fno-sanitize-recover=all",
		'bpreplace.so',
		'build/canary.so');
	system_or_bail(
		'cp', '--remove-destination',
		"$source/bpreplace.so", "$source/build/canary.so",
		"$server/lib");
	return "$server/bin:$ENV{PATH}";
}

# Only a server that pg_ctl starts runs under it. initdb would take minutes.
sub with_valgrind
{
	my @options = @_;
	my $server = copy_server();
	my $postgres = "$server/bin/postgres";
	my $options = join ' ', map { "'" . s/'/'\\''/gr . "'" } @options;

	system_or_bail('cp', 'build/canary.so', "$server/lib");
	system_or_bail('mv', $postgres, "$postgres.real");
	append_to_file($postgres, <<~"SHELL");
		#!/bin/sh
		[ "\$1" != -D ] || exec valgrind --quiet $options "\$0.real" "\$@"
		exec "\$0.real" "\$@"
		SHELL
	chmod 0755, $postgres;
	return "$server/bin:$ENV{PATH}";
}

sub with_memcheck
{
	return with_valgrind('--leak-check=no', '--vgdb=no',
		"--suppressions=$ENV{BPREPLACE_CORE_TREE}/src/tools/valgrind.supp");
}

# What the check of the log makes of a deliberate fault. See test/full/canary.c.
sub canary_report
{
	my ($function, $argument) = @_;
	my $node = start_server('canary');

	$node->psql('postgres', <<~"SQL");
		CREATE FUNCTION $function(int) RETURNS int AS 'canary' LANGUAGE C;
		SELECT $function($argument);
		SQL
	$node->stop('immediate', fail_ok => 1);
	return join "\n", log_faults($node);
}

1;
