# What must hold of a server after rough treatment. Each check returns its complaints.
package Torture::Checks;

use strict;
use warnings FATAL => 'all';

use Exporter qw(import);
use IPC::Run;
use PostgreSQL::Test::Utils;

our @EXPORT_OK = qw(amcheck_faults verify_faults checksum_faults log_faults);

sub output_if_failed
{
	my @command = @_;
	my $output = '';

	return IPC::Run::run(\@command, '>&', \$output,
		IPC::Run::timeout(10 * $PostgreSQL::Test::Utils::timeout_default))
	  ? ()
	  : "$command[0] failed: $output";
}

sub amcheck_faults
{
	my ($node) = @_;
	return output_if_failed(
		'pg_amcheck', '--install-missing', '--heapallindexed', '--parent-check',
		'--host', $node->host, '--port', $node->port,
		'postgres');
}

# The pools in effect must be those that are stored, so only "postgres" may have any.
sub verify_faults
{
	my ($node) = @_;
	my (undef, $output, $error) = $node->psql('postgres', <<~'SQL');
		SELECT bpreplace_verify(),
			array_agg(name ORDER BY name COLLATE "C") FILTER (WHERE name <> 'default') IS NOT DISTINCT FROM
				(SELECT array_agg(name::text ORDER BY name) FROM bpreplace_stored_pools),
			sum(target_buffers) = (SELECT setting::int FROM pg_settings WHERE name = 'shared_buffers')
		FROM bpreplace_pools
		SQL

	return $output eq 't|t|t' ? () : "consistent, pools as stored, targets add up: $output $error";
}

# Stops the server.
sub checksum_faults
{
	my ($node) = @_;

	$node->stop;
	return output_if_failed('pg_checksums', '--check', $node->data_dir);
}

my $alarming = join '|',
  'TRAP:', 'PANIC:', 'terminated by signal', '(?:backend|process) \(PID \d+\) exited',
  'runtime error:', '^==\d+==',    # UBSan and valgrind
  'was not closed', 'leak', 'invalid page', 'verification failed',
  'bpreplace \w+ (?:WARNING|ERROR|FATAL):';
my $excused = join '|',
  'due to (?:user request|administrator command|lock timeout)', 'could not write block',
  'deadlock detected',
  'database \S+ does not exist', 'cannot connect to invalid database',
  'because of crash of another',
  'due to immediate shutdown', 'conflict with recovery',
  'no memory left for the policy';    # we crowd many pools into a few megabytes

# Only the processes that we killed may have died, and ours may complain only of what we did to them.
sub log_faults
{
	my ($node, @killed) = @_;
	my $ours = join '|', @killed;

	return
	  grep { /$alarming/ && !/$excused|\(PID (?:$ours)\) was terminated by signal 9/ } split /\n/,
	  slurp_file($node->logfile);
}

1;
