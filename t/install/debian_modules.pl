#!/usr/bin/perl
# The patches keep the binary interface: modules compiled by Debian work in our server.
use strict;
use warnings FATAL => 'all';

use BpreplaceTest qw(sql debian_server);
use File::Basename qw(basename dirname);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

plan skip_all => 'make test provides a server that can be copied' unless $ENV{BPREPLACE_UNPATCHED};
my $debian = debian_server() or plan skip_all => "Debian's server of this version is not installed";

# A module may call a function that its own minor release has added.
my ($its_minor, $our_minor) =
  map { (run_command([ $_, '--version' ]))[0] =~ /\d+\.(\d+)/ } "$debian/bin/postgres", 'postgres';
plan skip_all => "Debian's server is a later minor release than ours" if $its_minor > $our_minor;

my $home = PostgreSQL::Test::Utils::tempdir() . '/server';
system_or_bail('cp', '-RP', dirname((run_command([qw(pg_config --bindir)]))[0]), $home);

# Three need a server that was configured with LLVM, libxml and SELinux. bpreplace is ours.
my @modules = grep { !/^(?:llvmjit|pgxml|sepgsql|bpreplace)\.so$/ } map { basename($_) } glob "$debian/lib/*.so";
my ($major) = $debian =~ /(\d+)$/;
system_or_bail('ln', '-sf', (map { "$debian/lib/$_" } @modules), "$home/lib");
system_or_bail('ln', '-sf', glob("/usr/share/postgresql/$major/extension/uuid-ossp*"),
	"$home/share/extension");

my $node = PostgreSQL::Test::Cluster->new('modules', install_path => $home);
$node->init;
$node->append_conf('postgresql.conf', <<~'CONF');
	shared_preload_libraries = 'bpreplace, pg_stat_statements, pg_prewarm'
	shared_buffers = 4MB
	autovacuum = off
	CONF
$node->start;

my $maps = sql($node,
	join('', map { "LOAD '$_';" } grep { $_ ne 'libpqwalreceiver.so' } @modules)
	  . "COPY (SELECT pg_read_file('/proc/self/maps', 0, 1000000)) TO STDOUT");
cmp_ok(scalar @modules, '>', 70, 'Debian has its modules');
is(join(' ', grep { index($maps, "$debian/lib/$_") < 0 } @modules),
	'libpqwalreceiver.so', "a backend loads them from Debian's directory, all but the receiver's");

sql($node, <<~'SQL');
	SELECT format('CREATE EXTENSION IF NOT EXISTS %I CASCADE', name) FROM pg_available_extensions \gexec
	CREATE TABLE words AS SELECT g AS id, md5(g::text) AS word FROM generate_series(1, 80000) g;
	CREATE INDEX by_id ON words (id);
	CREATE INDEX by_bloom ON words USING bloom (word);
	VACUUM (FREEZE, ANALYZE) words;
	SQL

my $pages = sql($node, "SELECT relpages FROM pg_class WHERE relname = 'words'");
my @checks = (
	[ pg_prewarm => "pg_prewarm('words')", $pages ],
	[
		pg_buffercache => 'count(relfilenode), count(queue) FROM pg_buffercache JOIN bpreplace_buffers USING (bufferid)',
		'512|512'
	],
	[ amcheck => "count(*), bt_index_parent_check('by_id', true) FROM verify_heapam('words')", '0|' ],
	[ pageinspect => "sum(lp_len / 61) FROM generate_series(0, $pages - 1) g,
		heap_page_items(get_raw_page('words', g::int))", 80000 ],
	[ pgstattuple => "tuple_count FROM pgstattuple('words')", 80000 ],
	[ pg_visibility => "all_frozen FROM pg_visibility_map_summary('words')", $pages ],
	[ bloom => "id FROM words WHERE word = md5('4711')", 4711 ],
	[ pg_stat_statements => "shared_blks_read > 0 FROM pg_stat_statements WHERE query ~ '^SELECT pg_prewarm'", 't' ],
	[ pgcrypto => "encode(digest('1', 'md5'), 'hex') = md5('1')", 't' ],
	[ 'uuid-ossp, which we do not build,' => 'length(uuid_generate_v4()::text)', 36 ],
	[ bpreplace => "bpreplace_verify(), evictions > $pages FROM bpreplace_stats", 't|t' ]);
is(sql($node, "SET enable_seqscan = off; SELECT $_->[1]"), $_->[2], "$_->[0] works") for @checks;

$node->stop;
done_testing();
