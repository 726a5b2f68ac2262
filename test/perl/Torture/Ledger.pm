# Accounts whose balances add up to zero, and the roles that write and audit them.
#
# The writers' rows share pages, but each row has one writer, who knows what it must hold.
# So a lost commit, a lost write or a wrong page shows at the row's next use.
package Torture::Ledger;

use strict;
use warnings FATAL => 'all';

use BpreplaceTest qw(sql);
use List::Util qw(min);

my $receipts_kept = 100;

sub new
{
	my ($class, $node, $writers, $accounts) = @_;

	sql($node, <<~"SQL");
		CREATE TABLE writers (id int PRIMARY KEY, serial int NOT NULL);
		CREATE TABLE accounts (id int PRIMARY KEY, balance bigint NOT NULL, filler text);
		CREATE TABLE receipts (writer int, serial int, note text, PRIMARY KEY (writer, serial))
			PARTITION BY HASH (writer);
		CREATE TABLE receipts_0 PARTITION OF receipts FOR VALUES WITH (MODULUS 2, REMAINDER 0);
		CREATE TABLE receipts_1 PARTITION OF receipts FOR VALUES WITH (MODULUS 2, REMAINDER 1);
		ALTER TABLE receipts ALTER note SET STORAGE EXTERNAL;
		INSERT INTO writers SELECT g, 0 FROM generate_series(0, $writers - 1) g;
		INSERT INTO accounts SELECT g, 0, repeat('x', 400) FROM generate_series(0, $accounts - 1) g;
		ANALYZE accounts;
		SQL
	return bless { writers => $writers, accounts => $accounts }, $class;
}

sub expect
{
	my ($what, $found, $expected) = @_;

	die "wrong $what: found $found, expected $expected\n" if $found ne $expected;
	return;
}

sub writers
{
	my ($self, %role) = @_;
	return map { +{ %role, $self->_writer($_) } } 0 .. $self->{writers} - 1;
}

sub _writer
{
	my ($self, $id) = @_;
	my $owned = int($self->{accounts} / $self->{writers});
	my $serial = 0;
	my (%balances, %in_doubt);

	my $settle = sub {
		@balances{ keys %in_doubt } = values %in_doubt;
		$serial++;
	};

	# The lock waits for the fate of a transaction whose backend has just been killed.
	my $resume = sub {
		my ($connection) = @_;
		my $stored = $connection->value("SELECT serial FROM writers WHERE id = $id FOR UPDATE");
		my $committed = %in_doubt && $stored == $serial + 1;

		$settle->() if $committed;
		%in_doubt = ();
		expect("last commit of writer $id", $stored, $serial);
		return $committed ? 'unacknowledged commits' : ();
	};

	my $step = sub {
		my ($connection) = @_;
		my $first = int($owned * rand()**3);
		my ($from, $to) = map { $_ % $owned * $self->{writers} + $id } $first,
		  $first + 1 + int rand $owned - 1;
		my $amount = 1 + int rand 1000;
		my $note = rand() < 0.05 ? 9000 : 100;
		my $commit = rand() < 0.9;
		my $next = $serial + 1;
		my %after =
		  ($from => ($balances{$from} // 0) - $amount, $to => ($balances{$to} // 0) + $amount);

		%in_doubt = %after if $commit;
		my @rows = $connection->rows(<<~"SQL" . ($commit ? 'COMMIT' : 'ROLLBACK'));
			BEGIN;
			UPDATE writers SET serial = serial + 1 WHERE id = $id RETURNING serial;
			UPDATE accounts SET balance = balance - $amount WHERE id = $from RETURNING balance;
			UPDATE accounts SET balance = balance + $amount WHERE id = $to RETURNING balance;
			INSERT INTO receipts VALUES ($id, $next, repeat('n', $note));
			DELETE FROM receipts WHERE writer = $id AND serial = $next - $receipts_kept;
			SQL
		expect("rows of writer $id", "@rows", "$next @after{$from, $to}");
		$settle->() if $commit;
		%in_doubt = ();
		return $commit ? 'commits' : 'rollbacks';
	};

	my $finish = sub {
		my ($connection) = @_;
		my @rows = $connection->rows(<<~"SQL");
			SELECT id, balance FROM accounts WHERE id % $self->{writers} = $id AND balance <> 0 ORDER BY id;
			SELECT count(*) FROM receipts
			WHERE writer = $id AND serial > $serial - $receipts_kept AND length(note) IN (100, 9000)
			SQL

		expect("receipts of writer $id", pop @rows, min($serial, $receipts_kept));
		expect("balances of writer $id",
			"@rows", join ' ',
			map { "$_|$balances{$_}" } sort { $a <=> $b } grep { $balances{$_} } keys %balances);
		return 'reconciled writers';
	};

	return (resume => $resume, step => $step, finish => $finish);
}

# Only reads, so it can run on a standby.
sub auditor
{
	my ($self, %role) = @_;
	my @plans = (
		'SET LOCAL max_parallel_workers_per_gather = 0',
		'SET LOCAL enable_seqscan = off',
		'SET LOCAL enable_seqscan = off; SET LOCAL enable_indexscan = off',
		'SET LOCAL parallel_setup_cost = 0; SET LOCAL min_parallel_table_scan_size = 0');
	my $audit = sub {
		my ($connection) = @_;
		my $plan = $plans[ rand @plans ];

		expect(
			'total',
			$connection->value("$plan; SELECT count(*), sum(balance) FROM accounts WHERE id >= 0"),
			"$self->{accounts}|0");
		return 'audits';
	};

	return { pause => 0.2, %role, step => $audit, finish => $audit };
}

1;
