-- Gives PostgreSQL 15 what the tests use of 18's pg_buffercache. Does nothing on 18.
SELECT :SERVER_VERSION_NUM < 180000 AS older \gset
\if :older
\set probes `pwd`/build/probes.so

CREATE FUNCTION pg_buffercache_evict(int, OUT buffer_evicted bool)
AS :'probes', 'probe_evict' LANGUAGE C STRICT;

CREATE FUNCTION pg_buffercache_evict_relation(regclass, OUT buffers_evicted bigint)
LANGUAGE plpgsql AS $$ BEGIN
    SELECT count(*) FILTER (WHERE pg_buffercache_evict(bufferid)) INTO buffers_evicted
    FROM pg_buffercache WHERE relfilenode = pg_relation_filenode($1);
END $$;

CREATE FUNCTION pg_buffercache_evict_all(OUT buffers_evicted bigint)
LANGUAGE plpgsql AS $$ BEGIN
    SELECT count(*) FILTER (WHERE pg_buffercache_evict(bufferid)) INTO buffers_evicted
    FROM pg_buffercache;
END $$;

CREATE FUNCTION pg_buffercache_summary(OUT buffers_unused bigint)
LANGUAGE plpgsql AS $$ BEGIN
    SELECT count(*) INTO buffers_unused FROM pg_buffercache WHERE relfilenode IS NULL;
END $$;
\endif
