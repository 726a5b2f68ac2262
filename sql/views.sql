\set ECHO none
\i test/module/pg15.sql
\set ECHO all
CREATE EXTENSION bpreplace;
CREATE EXTENSION pg_buffercache;

-- The released names and types
SELECT attrelid::regclass AS view,
    string_agg(attname || ' ' || format_type(atttypid, NULL), E'\n' ORDER BY attnum) AS columns
FROM pg_attribute
WHERE attrelid IN (SELECT oid FROM pg_class WHERE relkind = 'v' AND relname ~ '^bpreplace_')
GROUP BY attrelid ORDER BY attrelid::regclass::text;

-- Everything has a comment
SELECT pg_describe_object(classid, objid, 0) FROM pg_depend
WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'bpreplace') AND deptype = 'e'
    AND classid <> 'pg_type'::regclass
    AND obj_description(objid, classid::regclass::name) IS NULL;

SELECT name = current_setting('bpreplace.policy') AND name = policy AS one_active_policy
FROM bpreplace_policies, bpreplace_stats WHERE active;

SELECT array_agg(name) = (SELECT enumvals FROM pg_settings WHERE name = 'bpreplace.policy')
    AS lists_the_choices
FROM bpreplace_policies WHERE description <> '';

-- New pages are no misses, and an evicted page is one when it is read again
CREATE TABLE ten_pages (id int, filler text) WITH (fillfactor = 10);
INSERT INTO ten_pages SELECT g, repeat('x', 500) FROM generate_series(1, 9) g;
-- 15 does read the pages of a new free space map, so that is left out
SELECT FROM bpreplace_reset();
INSERT INTO ten_pages VALUES (10, repeat('x', 500));
CREATE VIEW own AS
SELECT buffers, misses, evictions FROM bpreplace_relations WHERE relation = 'ten_pages'::regclass;
SELECT buffers AS cached FROM own \gset
SELECT buffers > 10 AS with_map, misses, evictions FROM own;
SELECT buffers_evicted = :cached AS all_evicted FROM pg_buffercache_evict_relation('ten_pages');
SELECT count(*) FROM ten_pages;
SELECT buffers, misses, evictions = :cached AS counted FROM own;
SELECT count(*) FROM ten_pages;
SELECT new_pages >= 1, dirty_evictions >= 10, hit_ratio = hits::float8 / (hits + misses)
FROM bpreplace_stats;

SELECT count(*) = (SELECT count(*) FROM pg_buffercache) AS one_row_per_buffer FROM bpreplace_buffers;
SELECT count(queue) FROM bpreplace_buffers JOIN pg_buffercache USING (bufferid)
WHERE relfilenode = pg_relation_filenode('ten_pages');

-- A reset zeroes the counters and keeps the pages
SELECT stats_reset AS earlier FROM bpreplace_stats \gset
SELECT bpreplace_reset();
SELECT misses, evictions, stats_reset > :'earlier' AS moved FROM bpreplace_stats;
SELECT buffers, hits, misses, hit_ratio, evictions
FROM bpreplace_relations WHERE relation = 'ten_pages'::regclass;

DROP TABLE ten_pages CASCADE;
SELECT bpreplace_verify();
DROP EXTENSION bpreplace, pg_buffercache;
