"""Puts a data set's tables in named pools for the length of a run."""

from collections.abc import Iterator
from contextlib import contextmanager

from .errors import RunFailed
from .server import Server

_ASSIGN = """
SELECT bpreplace_assign(oid, 'pool ' || place % {count})
FROM (SELECT oid, row_number() OVER (ORDER BY oid) AS place FROM pg_class
      WHERE oid >= 16384 AND relkind = 'r' AND relname !~ '^bpreplace_') tables"""
# Reading the view waits until the pools are in effect.
_SHARE_IN_NAMED_POOLS = """
SELECT coalesce(sum(hits) FILTER (WHERE name <> 'default') / nullif(sum(hits), 0), 0)
FROM bpreplace_pools"""


@contextmanager
def tables_in_pools(server: Server, count: int) -> Iterator[None]:
    """The data directory is left without pools, as the next server may want none."""
    if count == 0:
        yield
        return
    server.query("CREATE EXTENSION bpreplace",
                 *(f"SELECT bpreplace_create_pool('pool {number}')" for number in range(count)),
                 _ASSIGN.format(count=count), _SHARE_IN_NAMED_POOLS, "SELECT bpreplace_reset()")
    yield
    if float(server.query(_SHARE_IN_NAMED_POOLS)) == 0:
        raise RunFailed("no hit fell in a named pool")
    server.query("DROP EXTENSION bpreplace")
