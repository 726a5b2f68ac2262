# Runs bpsim, and makes traces for it.
package Bpsim;

use strict;
use warnings FATAL => 'all';

use Carp;
use Cwd qw(abs_path);
use Exporter qw(import);
use File::Temp;
use IPC::Run ();
use Test::More;

our @EXPORT_OK = qw($program file_of bpsim results refused capture record random_pages);
our $program = abs_path('build/bpsim');

sub file_of
{
	my ($contents) = @_;
	my $file = File::Temp->new;

	print {$file} $contents;
	close $file or croak "could not write $file: $!";
	return $file;
}

sub bpsim
{
	my ($input, @arguments) = @_;
	my $file = file_of($input);
	my %result;

	# A pipe would break whenever bpsim refuses its input before reading all of it.
	IPC::Run::run([ $program, @arguments ], '<', "$file", '>', \$result{out}, '2>', \$result{err});
	$result{status} = $? & 127 ? "signal $?" : $? >> 8;
	return \%result;
}

# The rows of a run that must succeed, each a hash by column.
sub results
{
	my ($input, @arguments) = @_;
	my $result = bpsim($input, '--csv', @arguments);

	croak "bpsim @arguments: $result->{err}" if $result->{status} ne '0';
	my ($header, @rows) = map { [ split /,/, $_, -1 ] } split /\n/, $result->{out};
	return map { my %row; @row{@$header} = @$_; \%row } @rows;
}

sub refused
{
	my ($result, $status, $message) = @_;

	local $Test::Builder::Level = $Test::Builder::Level + 1;
	return like("$result->{status}|$result->{out}|$result->{err}",
		qr/^$status\|\|.*\Q$message\E/s, "refused: $message");
}

# Written from docs/traces.md, not from the server's code.
sub record
{
	my ($type, $block, %more) = @_;
	my %types = (hit => 1, miss => 2, create => 3, dirty => 4, drop => 5, recycle => 6,
		resident => 7, lost => 8, end => 9);

	return pack 'C4 V4', $types{$type} // $type, $more{flags} // 0, $more{fork} // 0,
	  $more{process} // 0, 1663, $more{database} // 5, 16384, $block;
}

sub capture
{
	my ($buffers, @records) = @_;

	return join '', pack('a8 V6 a32', "\x89BPT\r\n\x1a\n", 1, 8192, $buffers, 180000, 0, 0, '2q'),
	  @records, record('end', 0);
}

# Skewed towards low numbers, and the same on every run.
sub random_pages
{
	my ($count, $range) = @_;

	srand 1;
	return map { int($range * rand()**2) } 1 .. $count;
}

1;
