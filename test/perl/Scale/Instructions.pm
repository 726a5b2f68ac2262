# Counts the instructions of a hit and of a miss with callgrind: all within ReadBuffer(), less the kernel's.
package Scale::Instructions;

use strict;
use warnings FATAL => 'all';

use BpreplaceTest qw(sql set_policy);
use Exporter qw(import);
use Instrumented qw(with_valgrind);
use PostgreSQL::Test::Utils;
use Scale::Server qw(start_large_server fill_pool reads);
use Test::More;
use Torture::Connection;

our @EXPORT_OK = qw(check_flatness);

my $tolerance = 0.1;

# Returns the hits, misses and instructions of a query.
sub profile
{
	my ($connection, $directory, $query) = @_;
	my $pid = $connection->value('SELECT pg_backend_pid()');
	my $tell = sub { system_or_bail('vgdb', "--vgdb-prefix=$directory/vgdb", "--pid=$pid", @_) };

	$connection->rows('SELECT bpreplace_reset()');
	$tell->('instrumentation', 'on');
	my $counts = $connection->value("$query; SELECT hits, misses FROM bpreplace_stats");
	$tell->('dump');
	$tell->('instrumentation', 'off');

	my ($dump) = glob "$directory/counts.$pid.*";
	my ($instructions) = slurp_file($dump) =~ /^totals: (\d+)/m;
	unlink $dump;
	return split(/\|/, $counts), $instructions;
}

# A case is a policy, perhaps "in a pool"; those come last. Returns [per hit, per miss] for each.
sub measure
{
	my ($buffers, $reads, @cases) = @_;
	my $directory = PostgreSQL::Test::Utils::tempdir_short();

	# valgrind names its pipes after these, which a backend overwrites with its title.
	delete local @ENV{qw(LOGNAME USER HOST HOSTNAME)};
	local $ENV{PATH} = with_valgrind(
		'--tool=callgrind', '--instr-atstart=no',
		'--toggle-collect=ReadBuffer', "--callgrind-out-file=$directory/counts.%p",
		"--vgdb-prefix=$directory/vgdb", '--trace-children=yes');

	# The background writer would choose some of the victims, and that work would go uncounted.
	my $node = start_large_server("instructions_$buffers", $buffers, jit => 'off', bgwriter_lru_maxpages => 0);
	my $connection =
	  Torture::Connection->new(Torture::Connection::socket_of($node), timeout => 1800);
	my %costs;

	fill_pool($connection, $buffers);
	$connection->rows('SELECT setseed(0); ' . reads($buffers, $buffers / 2, 0.5));
	for my $case (@cases)
	{
		my ($policy, $in_pool) = split / /, $case, 2;
		my $seed = -keys(%costs) / 100 - 0.01;

		set_policy($node, $policy);
		sql($node, "SELECT bpreplace_create_pool('named'), bpreplace_assign('sparse', 'named')")
		  if $in_pool;

		# For its first 1.4 turnovers adaptive runs a clock, which is cheaper than its own search.
		my $warm_up = $policy eq 'adaptive' ? $reads + 5 * $buffers : $reads;
		$connection->rows(
			'TABLE bpreplace_pools; SELECT bpreplace_verify(); ' . reads($buffers, $warm_up, 0.5));

		# The first query repeats its pages, and so hardly misses. That leaves two equations to solve.
		my $repeated = 'SELECT setseed(0.5); ' . reads($buffers, $reads, 0);
		$connection->rows($repeated) for 1, 2;
		my ($h1, $m1, $i1) = profile($connection, $directory, $repeated);
		my ($h2, $m2, $i2) = profile($connection, $directory,
			"SELECT setseed($seed); " . reads($buffers, $reads, 0.5));
		my $determinant = $h1 * $m2 - $h2 * $m1;

		note
		  "$case, $buffers buffers: hits, misses and instructions are $h1 $m1 $i1, and $h2 $m2 $i2";
		$costs{$case} =
		  [ ($i1 * $m2 - $i2 * $m1) / $determinant, ($h1 * $i2 - $h2 * $i1) / $determinant ];
	}
	undef $connection;
	$node->stop('immediate');
	return \%costs;
}

sub check_flatness
{
	my ($buffers, $reads, @cases) = @_;
	my ($small, $large) = map { measure($_, $reads, @cases) } int $buffers / 10, $buffers;

	for my $case (@cases)
	{
		for my $event (0, 1)
		{
			my ($before, $after) = map { $_->{$case}[$event] } $small, $large;

			ok( $before > 100 && $after > 100 && $after < $before * (1 + $tolerance),
				sprintf '%s: %.0f instructions per %s, and %.0f in ten times the buffers',
				$case,
				$before,
				qw(hit miss) [$event],
				$after);
		}
	}
	return;
}

1;
