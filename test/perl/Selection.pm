# Narrows a long run to the cases whose names match the pattern in MATCH.
package Selection;

use strict;
use warnings FATAL => 'all';

use Carp;
use Exporter qw(import);

our @EXPORT_OK = qw(selected);

sub selected
{
	my @names = @_;
	my $pattern = $ENV{MATCH} // '';
	my @chosen = grep { /(?:$pattern)/ } @names;

	croak "MATCH=$pattern selects none of: @names" unless @chosen;
	return @chosen;
}

1;
