-- Pools and assignments as pg_dump writes them for version 1.0. Every later version must load this.
COPY public.bpreplace_stored_database (pool) FROM stdin;
tenant
\.
COPY public.bpreplace_stored_pools (name, min_size, max_size, policy, changed) FROM stdin;
Keep me	1048576	\N	\N	2026-01-01 00:00:00+00
tenant	0	2097152	2q	2026-01-01 00:00:00+00
\.
COPY public.bpreplace_stored_relations (schema_name, relation_name, pool) FROM stdin;
public	prices	Keep me
public	prices_pkey	default
\.
