# What the tests of warming share. They need only contrib, and run on any server, patched or not.
package BpreplaceWarming;

use strict;
use warnings FATAL => 'all';

use BpreplaceSteering qw(start_steered_server paced_reads);
use BpreplaceTest qw(sql wait_until create_pages);
use Exporter qw(import);

our @EXPORT_OK = qw(start_heated_server heat await_task await_save take_backup);

# Returns the task's row of bpreplace_warming once it is not under way.
sub await_task
{
	my ($node, $task) = @_;
	my @columns = qw(state pages pages_done pages_read pages_skipped);
	my %row;

	wait_until($node, "state NOT IN ('waiting', 'running') FROM bpreplace_warming WHERE task = '$task'");
	@row{@columns} = split /\|/, sql($node, 'SELECT ' . join(', ', @columns) . " FROM bpreplace_warming WHERE task = '$task'");
	return \%row;
}

# Waits for a periodic save that begins from now on.
sub await_save
{
	my ($node) = @_;
	my $now = sql($node, 'SELECT now()');

	wait_until($node, "started > '$now' AND ended IS NOT NULL FROM bpreplace_warming WHERE task = 'save'");
	return;
}

# The copy has no list of pages to start from.
sub take_backup
{
	my ($node, $name) = @_;

	$node->stop;
	$node->backup_fs_cold($name);
	unlink $node->backup_dir . "/$name/bpreplace/pages";
	$node->start;
	return;
}

# Leaves "hot" cached, in a cache that is otherwise full of "cold".
sub heat
{
	my ($node) = @_;

	paced_reads($node, 'cold', 1200, 'random() * 2000');
	for my $round (1 .. 5)
	{
		paced_reads($node, 'hot', 300, 'g * 7 % 300');
		paced_reads($node, 'cold', 100, 'random() * 2000', $round / 10);
	}
	return;
}

# Its cache has 1,024 buffers. "hot" is created last, so the order of the files does not favour it.
sub start_heated_server
{
	my ($name, %settings) = @_;
	my $node = start_steered_server($name, 'bpreplace.mode' => 'auto', %settings);

	create_pages($node, 'cold', 2000);
	create_pages($node, 'hot', 300);
	$node->restart;
	$node->append_conf('postgresql.conf', 'bpreplace.warm_start = on');
	$node->reload;
	heat($node);
	return $node;
}

1;
