# Queries for Prometheus's postgres exporter: --extend.query-path=prometheus.yaml
#
# It must connect to a database that has the extension, as a member of pg_monitor. The figures
# are the whole cluster's. None of these queries reads the whole pool.

bpreplace:
  master: true
  query: |
    SELECT hits AS hits_total, misses AS misses_total, evictions AS evictions_total,
      dirty_evictions AS dirty_evictions_total, fallbacks AS fallbacks_total
    FROM bpreplace_stats
  metrics:
    - hits_total: {usage: COUNTER, description: Requests for a page that was cached}
    - misses_total: {usage: COUNTER, description: Pages that had to be read}
    - evictions_total: {usage: COUNTER, description: Pages that gave up their buffer}
    - dirty_evictions_total: {usage: COUNTER, description: Evictions that had to write the page first}
    - fallbacks_total: {usage: COUNTER, description: Victims chosen without the policy}

bpreplace_lock:
  master: true
  query: |
    SELECT acquisitions AS acquisitions_total, contentions AS contentions_total,
      wait_time / 1000 AS wait_seconds_total
    FROM bpreplace_locks
  metrics:
    - acquisitions_total: {usage: COUNTER, description: Times the policy lock was taken}
    - contentions_total: {usage: COUNTER, description: Acquisitions that had to wait}
    - wait_seconds_total: {usage: COUNTER, description: Time spent waiting for the policy lock}

# The policy has a metric of its own, so that a switch does not interrupt the other series.
bpreplace_pool_policy:
  master: true
  query: SELECT name AS pool, policy, 1 AS info FROM bpreplace_pools
  metrics:
    - pool: {usage: LABEL}
    - policy: {usage: LABEL}
    - info: {usage: GAUGE, description: The policy that the pool runs}

bpreplace_pool:
  master: true
  query: |
    SELECT name AS pool, hits AS hits_total, misses AS misses_total,
      buffers * page AS cached_bytes, target_buffers * page AS target_bytes,
      min_buffers * page AS min_bytes, max_buffers * page AS max_bytes
    FROM bpreplace_pools, CAST(current_setting('block_size') AS bigint) AS page
  metrics:
    - pool: {usage: LABEL}
    - hits_total: {usage: COUNTER, description: Requests for a page of the pool that was cached}
    - misses_total: {usage: COUNTER, description: Pages of the pool that had to be read}
    - cached_bytes: {usage: GAUGE, description: Size of the pages that the pool holds}
    - target_bytes: {usage: GAUGE, description: Its share when all pools want more}
    - min_bytes: {usage: GAUGE, description: Its guaranteed minimum}
    - max_bytes: {usage: GAUGE, description: Its maximum}

bpreplace_forecast:
  master: true
  query: |
    SELECT policy, size_factor::text, misses AS misses_total
    FROM bpreplace_forecast WHERE status = 'ready'
  metrics:
    - policy: {usage: LABEL}
    - size_factor: {usage: LABEL}
    - misses_total: {usage: COUNTER, description: Misses with this policy and this multiple of shared_buffers}

bpreplace_pool_forecast:
  master: true
  query: |
    SELECT pool, policy, size_factor::text, hit_ratio
    FROM bpreplace_pool_forecast WHERE status = 'ready'
  metrics:
    - pool: {usage: LABEL}
    - policy: {usage: LABEL}
    - size_factor: {usage: LABEL}
    - hit_ratio: {usage: GAUGE, description: Hit ratio at this multiple of the size of the pool}
