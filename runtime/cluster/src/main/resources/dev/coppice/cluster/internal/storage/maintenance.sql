-- It does not wait for a standby, since a renewal that is lost is simply made again.
CREATE OR REPLACE PROCEDURE {schema}.renew_lease(log_oid integer, caller bigint, last_followed bigint, millis bigint)
LANGUAGE plpgsql AS $$
BEGIN
    SET LOCAL synchronous_commit = off;
    IF '{schema}.log'::regclass::oid::integer = log_oid THEN
        INSERT INTO {schema}.runtime VALUES (caller, last_followed, now() + millis * interval '1 millisecond')
            ON CONFLICT (id) DO UPDATE SET followed = excluded.followed, lease_until = excluded.lease_until;
    END IF;
    COMMIT;
END $$;

-- Copies the newest write of each node from the next batches of the log to node_version: one step's weight of them, or
-- one batch, and none that starts after up_to. It does so if the weight due_at is waiting, or the last checkpoint is
-- old enough. A caller that cannot go on without it passes 0, and waits for another runtime's checkpoint; any other
-- leaves the work to that runtime.
CREATE OR REPLACE PROCEDURE {schema}.take_checkpoint(
    log_oid integer, up_to bigint, step bigint, due_at bigint, age_millis bigint, OUT taken boolean)
LANGUAGE plpgsql AS $$
DECLARE
    previous record;
    target record;
    beyond_step bigint;
BEGIN
    taken := false;
    IF due_at = 0 THEN
        PERFORM pg_advisory_xact_lock({maintenance_lock}, log_oid);
    ELSIF NOT pg_try_advisory_xact_lock({maintenance_lock}, log_oid) THEN
        RETURN;
    END IF;
    SELECT * INTO previous FROM {schema}.checkpoint ORDER BY last_commit DESC LIMIT 1;
    SELECT first_commit, total INTO target FROM {schema}.log
        WHERE first_commit > previous.last_commit AND first_commit <= up_to AND tableoid::integer = log_oid
        ORDER BY first_commit DESC LIMIT 1;
    IF FOUND AND (target.total - previous.total >= due_at
            OR previous.made NOT BETWEEN now() - age_millis * interval '1 millisecond' AND clock_timestamp()) THEN
        SELECT first_commit INTO beyond_step FROM {schema}.log
            WHERE first_commit > previous.last_commit + 1 AND first_commit <= target.first_commit
                AND total - previous.total > step
            ORDER BY first_commit LIMIT 1;
        beyond_step := coalesce(beyond_step, target.first_commit + 1);

        INSERT INTO {schema}.node_version
            SELECT substring(path FOR {key_bytes}),
                CASE WHEN length(path) > {key_bytes} THEN sha256(substring(path FROM {key_bytes} + 1)) ELSE '' END,
                substring(path FROM {key_bytes} + 1), number, attributes
            FROM (SELECT DISTINCT ON (w.path) w.path, first_commit + w.after_first AS number, w.attributes
                FROM {schema}.log, {schema}.writes_in(body) w
                WHERE first_commit > previous.last_commit AND first_commit < beyond_step
                ORDER BY w.path, number DESC) newest;
        INSERT INTO {schema}.checkpoint
            SELECT first_commit, last_commit, id, total, now() FROM {schema}.log
            WHERE first_commit < beyond_step ORDER BY first_commit DESC LIMIT 1;
        taken := true;
    END IF;
    COMMIT;
END $$;

-- Drops the oldest checkpoint if every live runtime has passed the next: the batches between the two, and the versions
-- that those batches replaced. The batch of the next checkpoint stays in the log, for a runtime to start from.
CREATE OR REPLACE PROCEDURE {schema}.prune(log_oid integer, OUT pruned boolean)
LANGUAGE plpgsql AS $$
DECLARE
    oldest record;
    successor record;
BEGIN
    pruned := false;
    IF '{schema}.log'::regclass::oid::integer <> log_oid
            OR NOT pg_try_advisory_xact_lock({maintenance_lock}, log_oid) THEN
        RETURN;
    END IF;
    SET LOCAL synchronous_commit = off;
    SELECT * INTO oldest FROM {schema}.checkpoint ORDER BY last_commit LIMIT 1;
    SELECT * INTO successor FROM {schema}.checkpoint WHERE last_commit > oldest.last_commit ORDER BY last_commit LIMIT 1;
    IF successor.last_commit <= (SELECT min(followed) FROM {schema}.runtime WHERE lease_until > now()) THEN
        -- OFFSET 0 keeps the planner from merging a subquery into a join that would read the whole table.
        DELETE FROM {schema}.node_version WHERE ctid = ANY (ARRAY(
            SELECT replaced.ctid
            FROM (SELECT DISTINCT ON (key, digest) * FROM (
                    SELECT key, digest, version, attributes IS NULL AS removed FROM {schema}.node_version
                    WHERE version + 0 > oldest.last_commit AND version + 0 <= successor.last_commit OFFSET 0) written
                ORDER BY key, digest, version DESC) newest,
                LATERAL (SELECT ctid FROM {schema}.node_version
                    WHERE key = newest.key AND digest = newest.digest
                        AND version < newest.version + newest.removed::integer OFFSET 0) replaced));
        DELETE FROM {schema}.log WHERE first_commit >= oldest.first_commit AND first_commit < successor.first_commit;
        DELETE FROM {schema}.checkpoint WHERE last_commit = oldest.last_commit;
        DELETE FROM {schema}.runtime WHERE lease_until < now() - interval '1 minute';
        DELETE FROM {schema}.turn WHERE lapses < now() - interval '1 minute';
        pruned := true;
    END IF;
    COMMIT;
END $$;
