# A server with a full pool of any size. Its table "sparse", three times as large, takes no disk:
# its files are holes, which read as empty pages.
package Scale::Server;

use strict;
use warnings FATAL => 'all';

use BpreplaceTest qw(start_server sql add_probes);
use Carp;
use Exporter qw(import);
use List::Util qw(min);
use PostgreSQL::Test::Utils;

our @EXPORT_OK = qw(start_large_server fill_pool reads require_memory);

my $blocks_per_file = 131072;

sub require_memory
{
	my ($megabytes) = @_;
	my ($available) = map { int $_ / 1024 } slurp_file('/proc/meminfo') =~ /^MemAvailable: *(\d+)/m;

	croak "this needs $megabytes MB of memory, and $available MB are available"
	  if $available < $megabytes;
	return;
}

sub start_large_server
{
	my ($name, $buffers, %settings) = @_;
	my $node = start_server($name, shared_buffers => $buffers, %settings);

	add_probes($node);
	sql($node, 'CREATE EXTENSION pg_prewarm; CREATE TABLE sparse (id int)');

	my $path = $node->data_dir . '/' . sql($node, "SELECT pg_relation_filepath('sparse')");
	for my $segment (0 .. (3 * $buffers - 1) / $blocks_per_file)
	{
		my $file = $segment ? "$path.$segment" : $path;

		append_to_file($file, '');
		truncate $file, 8192 * min($blocks_per_file, 3 * $buffers - $segment * $blocks_per_file)
		  or croak $!;
	}
	return $node;
}

sub fill_pool
{
	my ($connection, $buffers) = @_;

	$connection->rows("SELECT pg_prewarm('sparse', last_block => $buffers)");
	return;
}

# A query of random reads: this share from a range too large to cache, the rest from half a pool's worth.
sub reads
{
	my ($buffers, $count, $cold_share) = @_;

	return <<~"SQL";
		SELECT count(probe_read('sparse', floor($buffers *
			CASE WHEN random() < $cold_share THEN 1 + 2 * random() ELSE random() / 2 END)::int))
		FROM generate_series(1, $count)
		SQL
}

1;
