-- Run before every loader.

-- A script calls this on a wrong answer, which aborts pgbench and voids the run.
CREATE FUNCTION wrong_result(what text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    RAISE 'wrong result: %', what;
END $$;

CREATE FUNCTION filler(seed bigint, length int) RETURNS text LANGUAGE sql IMMUTABLE
RETURN left(repeat(to_hex(hashint8(seed)::bit(32)::bigint | 268435456), length / 8 + 1), length);

SELECT setseed(0);
