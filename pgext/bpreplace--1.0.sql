\echo Use "CREATE EXTENSION bpreplace" to load this file. \quit

CREATE FUNCTION bpreplace_stats(
    OUT policy text, OUT hits bigint, OUT misses bigint, OUT hit_ratio float8,
    OUT evictions bigint, OUT dirty_evictions bigint, OUT fallbacks bigint,
    OUT stats_reset timestamptz, OUT new_pages bigint, OUT swizzled_hits bigint,
    OUT reads_saved bigint)
RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE C PARALLEL SAFE ROWS 1;

CREATE VIEW bpreplace_stats AS SELECT * FROM bpreplace_stats();

COMMENT ON FUNCTION bpreplace_stats() IS 'the row of bpreplace_stats';
COMMENT ON VIEW bpreplace_stats IS 'the running policy, and use of shared buffers since the last reset';
COMMENT ON COLUMN bpreplace_stats.hits IS 'requests for a page that was cached';
COMMENT ON COLUMN bpreplace_stats.misses IS 'pages that had to be read';
COMMENT ON COLUMN bpreplace_stats.hit_ratio IS 'hits / (hits + misses)';
COMMENT ON COLUMN bpreplace_stats.evictions IS 'pages that gave up their buffer, in rings too';
COMMENT ON COLUMN bpreplace_stats.dirty_evictions IS 'evictions that had to write the page first';
COMMENT ON COLUMN bpreplace_stats.fallbacks IS 'victims chosen without the policy, for want of a usable candidate';
COMMENT ON COLUMN bpreplace_stats.new_pages IS 'pages that took a buffer without being read';
COMMENT ON COLUMN bpreplace_stats.swizzled_hits IS 'hits that skipped the buffer mapping table';
COMMENT ON COLUMN bpreplace_stats.reads_saved IS 'reads that stock would have made on top, by the shadow forecasts';

CREATE FUNCTION bpreplace_locks(
    OUT acquisitions bigint, OUT contentions bigint,
    OUT acquisitions_per_million float8, OUT contentions_per_million float8,
    OUT wait_time float8, OUT hold_time float8, OUT failed_tries bigint, OUT stale_hits bigint)
RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE C PARALLEL SAFE ROWS 1;

CREATE VIEW bpreplace_locks AS SELECT * FROM bpreplace_locks();

COMMENT ON FUNCTION bpreplace_locks() IS 'the row of bpreplace_locks';
COMMENT ON VIEW bpreplace_locks IS 'use of the policy''s lock since the last reset';
COMMENT ON COLUMN bpreplace_locks.contentions IS 'acquisitions that had to wait';
COMMENT ON COLUMN bpreplace_locks.acquisitions_per_million IS 'per million hits and misses';
COMMENT ON COLUMN bpreplace_locks.contentions_per_million IS 'per million hits and misses';
COMMENT ON COLUMN bpreplace_locks.wait_time IS 'milliseconds, in all';
COMMENT ON COLUMN bpreplace_locks.hold_time IS 'milliseconds, in all';
COMMENT ON COLUMN bpreplace_locks.failed_tries IS 'times a process found the lock taken and queued on';
COMMENT ON COLUMN bpreplace_locks.stale_hits IS 'queued hits dropped because their page had gone';

CREATE FUNCTION bpreplace_policies(OUT name text, OUT active boolean, OUT description text)
RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE C PARALLEL SAFE ROWS 32;

CREATE VIEW bpreplace_policies AS SELECT * FROM bpreplace_policies();

COMMENT ON FUNCTION bpreplace_policies() IS 'the rows of bpreplace_policies';
COMMENT ON VIEW bpreplace_policies IS 'the values of bpreplace.policy, and which is running';

CREATE FUNCTION bpreplace_buffers(
    OUT bufferid integer, OUT queue text, OUT hot boolean, OUT score float8, OUT candidate boolean,
    OUT pool text)
RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE C PARALLEL SAFE ROWS 16384;

CREATE VIEW bpreplace_buffers AS SELECT * FROM bpreplace_buffers();

COMMENT ON FUNCTION bpreplace_buffers() IS 'the rows of bpreplace_buffers';
COMMENT ON VIEW bpreplace_buffers IS 'where each shared buffer stands in the policy';
COMMENT ON COLUMN bpreplace_buffers.bufferid IS 'as in pg_buffercache';
COMMENT ON COLUMN bpreplace_buffers.queue IS 'the part of the policy that holds the page; null for an empty buffer';
COMMENT ON COLUMN bpreplace_buffers.hot IS 'whether the policy expects the page to be used again';
COMMENT ON COLUMN bpreplace_buffers.score IS 'the policy''s own figure for the page, if it keeps one';
COMMENT ON COLUMN bpreplace_buffers.candidate IS 'whether the page is about to be evicted';
COMMENT ON COLUMN bpreplace_buffers.pool IS 'the pool that the page belongs to';

CREATE FUNCTION bpreplace_relations(
    OUT reldatabase oid, OUT reltablespace oid, OUT relfilenode oid,
    OUT buffers bigint, OUT hits bigint, OUT misses bigint, OUT hit_ratio float8,
    OUT evictions bigint, OUT reuse_probability float8)
RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE C PARALLEL SAFE;

CREATE VIEW bpreplace_relations AS
SELECT relation, buffers, hits, misses, hit_ratio, evictions, reuse_probability
FROM bpreplace_relations(),
    pg_catalog.pg_filenode_relation(reltablespace, relfilenode) AS relation
WHERE relation IS NOT NULL AND reldatabase IN (0,
    (SELECT oid FROM pg_catalog.pg_database WHERE datname = pg_catalog.current_database()));

COMMENT ON FUNCTION bpreplace_relations() IS 'as the view, but by file and for all databases';
COMMENT ON VIEW bpreplace_relations IS 'use of shared buffers by this database''s relations and the shared catalogs';
COMMENT ON COLUMN bpreplace_relations.buffers IS 'pages cached now, in all forks';
COMMENT ON COLUMN bpreplace_relations.reuse_probability IS 'learned chance that a page, once used, is used again within one turnover of the pool';

CREATE FUNCTION bpreplace_forecast(
    OUT policy text, OUT size_factor float8, OUT buffers bigint, OUT misses bigint,
    OUT hit_ratio float8, OUT io_time float8, OUT method text, OUT status text,
    OUT since timestamptz, OUT writes_per_miss float8, OUT time_per_io float8,
    OUT io_is_measured boolean)
RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE C ROWS 16;

CREATE VIEW bpreplace_forecast AS SELECT * FROM bpreplace_forecast();

COMMENT ON FUNCTION bpreplace_forecast() IS 'the rows of bpreplace_forecast';
COMMENT ON VIEW bpreplace_forecast IS 'what other sizes of shared_buffers and other policies would have done';
COMMENT ON COLUMN bpreplace_forecast.io_time IS 'time_per_io * (1 + writes_per_miss) * misses, in milliseconds';
COMMENT ON COLUMN bpreplace_forecast.status IS 'ready, or why the figures are null';
COMMENT ON COLUMN bpreplace_forecast.since IS 'when counting began';
COMMENT ON COLUMN bpreplace_forecast.io_is_measured IS 'false if time_per_io is assumed, as it is without track_io_timing';

CREATE FUNCTION bpreplace_advice(
    OUT setting text, OUT current_value text, OUT recommended_value text, OUT reason text)
RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE C ROWS 2;

CREATE VIEW bpreplace_advice AS SELECT * FROM bpreplace_advice();

COMMENT ON FUNCTION bpreplace_advice() IS 'the rows of bpreplace_advice';
COMMENT ON VIEW bpreplace_advice IS 'what to change, going by the recent forecasts';
COMMENT ON COLUMN bpreplace_advice.recommended_value IS 'the current value if nothing needs to change; null if there is no telling';

CREATE FUNCTION bpreplace_reset() RETURNS void AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION bpreplace_reset() IS 'zero all counters, keeping what the policy has learned';

CREATE FUNCTION bpreplace_verify() RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION bpreplace_verify() IS 'check the policy against itself and the buffer descriptors: true, or an error';

REVOKE ALL ON FUNCTION bpreplace_stats(), bpreplace_locks(), bpreplace_policies(),
    bpreplace_buffers(), bpreplace_relations(), bpreplace_forecast(), bpreplace_advice(),
    bpreplace_reset(), bpreplace_verify() FROM PUBLIC;
GRANT EXECUTE ON FUNCTION bpreplace_stats(), bpreplace_locks(), bpreplace_policies(),
    bpreplace_buffers(), bpreplace_relations(), bpreplace_forecast(), bpreplace_advice(),
    bpreplace_verify() TO pg_monitor;
GRANT SELECT ON bpreplace_stats, bpreplace_locks, bpreplace_policies, bpreplace_buffers,
    bpreplace_relations, bpreplace_forecast, bpreplace_advice TO pg_monitor;

CREATE FUNCTION bpreplace_trace(
    OUT state text, OUT path text, OUT events bigint, OUT lost_events bigint, OUT size bigint,
    OUT max_size bigint, OUT started timestamptz, OUT ended timestamptz, OUT reason text)
RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE C PARALLEL SAFE ROWS 1;

CREATE VIEW bpreplace_trace AS SELECT * FROM bpreplace_trace();

COMMENT ON FUNCTION bpreplace_trace() IS 'the row of bpreplace_trace';
COMMENT ON VIEW bpreplace_trace IS 'the running or latest capture';
COMMENT ON COLUMN bpreplace_trace.state IS 'idle, starting, recording, stopping, finished or failed';
COMMENT ON COLUMN bpreplace_trace.lost_events IS 'events left out because the writer fell behind';
COMMENT ON COLUMN bpreplace_trace.size IS 'bytes written';
COMMENT ON COLUMN bpreplace_trace.reason IS 'why the capture ended';

CREATE FUNCTION bpreplace_trace_start(path text, max_size text DEFAULT '1GB')
RETURNS text AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION bpreplace_trace_start(text, text) IS 'record the use of shared buffers in a new file, for bpsim; returns its full path';

CREATE FUNCTION bpreplace_trace_stop()
RETURNS SETOF bpreplace_trace AS 'MODULE_PATHNAME' LANGUAGE C ROWS 1;
COMMENT ON FUNCTION bpreplace_trace_stop() IS 'end the capture, if one is running, and return its status';

REVOKE ALL ON FUNCTION bpreplace_trace(), bpreplace_trace_start(text, text),
    bpreplace_trace_stop() FROM PUBLIC;

-- This database's pools and assignments. Relations go by name, since pg_dump restores these
-- rows before it creates indexes, and perhaps without some tables. The library follows renames.
CREATE TABLE bpreplace_stored_pools (
    name name PRIMARY KEY CHECK (name NOT IN ('', 'default')),
    min_size bigint NOT NULL CHECK (min_size >= 0),
    max_size bigint CHECK (max_size >= min_size),
    policy name,
    changed timestamptz NOT NULL);

CREATE TABLE bpreplace_stored_relations (
    schema_name name,
    relation_name name,
    pool name NOT NULL,
    PRIMARY KEY (schema_name, relation_name));

CREATE TABLE bpreplace_stored_database (pool name PRIMARY KEY);

COMMENT ON TABLE bpreplace_stored_pools IS 'pools that this database defines or uses, with sizes in bytes';
COMMENT ON TABLE bpreplace_stored_relations IS 'the pools of this database''s relations';
COMMENT ON TABLE bpreplace_stored_database IS 'the pool of its other relations, if there is a row';

SELECT pg_catalog.pg_extension_config_dump('bpreplace_stored_pools', '');
SELECT pg_catalog.pg_extension_config_dump('bpreplace_stored_relations', '');
SELECT pg_catalog.pg_extension_config_dump('bpreplace_stored_database', '');

CREATE FUNCTION bpreplace_announce_change() RETURNS trigger AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION bpreplace_announce_change() IS 'has the worker read the stored pools again after commit, and lets a new row replace an old one';

-- Logical replication fires only row triggers that are enabled always.
CREATE TRIGGER announce_change BEFORE INSERT OR UPDATE OR DELETE ON bpreplace_stored_pools
    FOR EACH ROW EXECUTE FUNCTION bpreplace_announce_change();
CREATE TRIGGER announce_truncate AFTER TRUNCATE ON bpreplace_stored_pools
    EXECUTE FUNCTION bpreplace_announce_change();
ALTER TABLE bpreplace_stored_pools
    ENABLE ALWAYS TRIGGER announce_change, ENABLE ALWAYS TRIGGER announce_truncate;

CREATE TRIGGER announce_change BEFORE INSERT OR UPDATE OR DELETE ON bpreplace_stored_relations
    FOR EACH ROW EXECUTE FUNCTION bpreplace_announce_change();
CREATE TRIGGER announce_truncate AFTER TRUNCATE ON bpreplace_stored_relations
    EXECUTE FUNCTION bpreplace_announce_change();
ALTER TABLE bpreplace_stored_relations
    ENABLE ALWAYS TRIGGER announce_change, ENABLE ALWAYS TRIGGER announce_truncate;

CREATE TRIGGER announce_change BEFORE INSERT OR UPDATE OR DELETE ON bpreplace_stored_database
    FOR EACH ROW EXECUTE FUNCTION bpreplace_announce_change();
CREATE TRIGGER announce_truncate AFTER TRUNCATE ON bpreplace_stored_database
    EXECUTE FUNCTION bpreplace_announce_change();
ALTER TABLE bpreplace_stored_database
    ENABLE ALWAYS TRIGGER announce_change, ENABLE ALWAYS TRIGGER announce_truncate;

CREATE FUNCTION bpreplace_create_pool(
    name text, min_size text DEFAULT NULL, max_size text DEFAULT NULL, policy text DEFAULT NULL)
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE C;
CREATE FUNCTION bpreplace_alter_pool(
    name text, min_size text DEFAULT NULL, max_size text DEFAULT NULL, policy text DEFAULT NULL)
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE C;
CREATE FUNCTION bpreplace_drop_pool(name text) RETURNS void AS 'MODULE_PATHNAME' LANGUAGE C;
CREATE FUNCTION bpreplace_assign(relation regclass, pool text)
RETURNS void AS 'MODULE_PATHNAME' LANGUAGE C;
CREATE FUNCTION bpreplace_unassign(relation regclass)
RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE C;
CREATE FUNCTION bpreplace_assign_database(pool text) RETURNS void AS 'MODULE_PATHNAME' LANGUAGE C;
CREATE FUNCTION bpreplace_unassign_database() RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE C;

COMMENT ON FUNCTION bpreplace_create_pool(text, text, text, text) IS 'define a share of shared_buffers; sizes are like ''64MB''';
COMMENT ON FUNCTION bpreplace_alter_pool(text, text, text, text) IS 'change what is not null; max_size may be ''none'', and policy ''default''';
COMMENT ON FUNCTION bpreplace_drop_pool(text) IS 'remove a pool and its assignments from this database';
COMMENT ON FUNCTION bpreplace_assign(regclass, text) IS 'put a table with its indexes, TOAST and partitions, or one index, in a pool';
COMMENT ON FUNCTION bpreplace_unassign(regclass) IS 'undo bpreplace_assign(); false if the relation had no assignment of its own';
COMMENT ON FUNCTION bpreplace_assign_database(text) IS 'put all of this database that is not assigned otherwise in a pool';
COMMENT ON FUNCTION bpreplace_unassign_database() IS 'undo bpreplace_assign_database(); false if there was nothing to undo';

CREATE FUNCTION bpreplace_pools(
    OUT name text, OUT policy text, OUT buffers bigint, OUT target_buffers bigint,
    OUT hits bigint, OUT misses bigint, OUT hit_ratio float8,
    OUT min_buffers bigint, OUT max_buffers bigint)
RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE C ROWS 8;

CREATE VIEW bpreplace_pools AS SELECT * FROM bpreplace_pools();

COMMENT ON FUNCTION bpreplace_pools() IS 'the rows of bpreplace_pools';
COMMENT ON VIEW bpreplace_pools IS 'the pools of all databases, once what has been committed is in effect';
COMMENT ON COLUMN bpreplace_pools.buffers IS 'pages cached now';
COMMENT ON COLUMN bpreplace_pools.target_buffers IS 'its share when all pools want more';

CREATE VIEW bpreplace_assignments AS
SELECT c.oid::regclass AS relation, s.pool::text,
    CASE WHEN c.oid IS NULL THEN 'missing' WHEN c.relkind IN ('i', 'I') THEN 'index' ELSE 'table' END AS kind,
    pg_catalog.format('%I.%I', s.schema_name, s.relation_name) AS name
FROM bpreplace_stored_relations s
    LEFT JOIN pg_catalog.pg_namespace n ON n.nspname = s.schema_name
    LEFT JOIN pg_catalog.pg_class c ON c.relnamespace = n.oid AND c.relname = s.relation_name
UNION ALL
SELECT NULL, pool::text, 'database', pg_catalog.quote_ident(pg_catalog.current_database())
FROM bpreplace_stored_database;

COMMENT ON VIEW bpreplace_assignments IS 'what has been assigned to a pool in this database';
COMMENT ON COLUMN bpreplace_assignments.kind IS 'table, index, database, or missing for a relation that has not been restored';

REVOKE ALL ON FUNCTION bpreplace_announce_change(), bpreplace_create_pool(text, text, text, text),
    bpreplace_alter_pool(text, text, text, text), bpreplace_drop_pool(text),
    bpreplace_assign(regclass, text), bpreplace_unassign(regclass),
    bpreplace_assign_database(text), bpreplace_unassign_database(), bpreplace_pools() FROM PUBLIC;
GRANT EXECUTE ON FUNCTION bpreplace_pools() TO pg_monitor;
GRANT SELECT ON bpreplace_pools, bpreplace_assignments TO pg_monitor;

-- A database's owner must still be able to run pg_dump. The rows are no more secret than pg_class.
GRANT SELECT ON bpreplace_stored_pools, bpreplace_stored_relations, bpreplace_stored_database TO PUBLIC;

CREATE FUNCTION bpreplace_pool_forecast(
    OUT pool text, OUT policy text, OUT size_factor float8, OUT buffers bigint, OUT misses bigint,
    OUT hit_ratio float8, OUT io_time float8, OUT method text, OUT status text,
    OUT since timestamptz, OUT writes_per_miss float8, OUT time_per_io float8,
    OUT io_is_measured boolean)
RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE C ROWS 48;

CREATE VIEW bpreplace_pool_forecast AS SELECT * FROM bpreplace_pool_forecast();

COMMENT ON FUNCTION bpreplace_pool_forecast() IS 'the rows of bpreplace_pool_forecast';
COMMENT ON VIEW bpreplace_pool_forecast IS 'what each pool would have done at other sizes; columns as in bpreplace_forecast';
COMMENT ON COLUMN bpreplace_pool_forecast.size_factor IS 'of the pool''s present size, which need not be its target';

CREATE FUNCTION bpreplace_pool_shifts(
    OUT shifted_at timestamptz, OUT from_pool text, OUT to_pool text, OUT buffers bigint,
    OUT expected_saving float8, OUT expected_rise float8, OUT reason text)
RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE C PARALLEL SAFE ROWS 32;

CREATE VIEW bpreplace_pool_shifts AS SELECT * FROM bpreplace_pool_shifts();

COMMENT ON FUNCTION bpreplace_pool_shifts() IS 'the rows of bpreplace_pool_shifts';
COMMENT ON VIEW bpreplace_pool_shifts IS 'the balancer''s latest shifts of buffers between pools, the oldest first';
COMMENT ON COLUMN bpreplace_pool_shifts.expected_saving IS 'in to_pool, in milliseconds of I/O per second';
COMMENT ON COLUMN bpreplace_pool_shifts.expected_rise IS 'in from_pool, in milliseconds of I/O per second';

REVOKE ALL ON FUNCTION bpreplace_pool_forecast(), bpreplace_pool_shifts() FROM PUBLIC;
GRANT EXECUTE ON FUNCTION bpreplace_pool_forecast(), bpreplace_pool_shifts() TO pg_monitor;
GRANT SELECT ON bpreplace_pool_forecast, bpreplace_pool_shifts TO pg_monitor;
