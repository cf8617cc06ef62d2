-- Every procedure commits before it returns. So its locks are free before the server sends a byte of its result, and
-- before it reads the next message, whatever state the runtime is in.
--
-- A batch enters the log before it is durable, so that the next one need not wait for the disk, and both can share a
-- sync. Until it is durable, its session holds the advisory lock whose key is the batch's id. The server writes commits
-- to the disk and to a standby in order, so all batches before a durable one are durable too. A runtime is given only
-- durable batches, with one exception: if the session fails between the two steps, or the server restarts, the lock is
-- gone early. The batch's own runtime therefore calls make_durable before it confirms it. After an error, that lock
-- lasts until the runtime closes the session.
--
-- log_oid is the identity of the table log when the runtime opened the store. A restore from a dump makes a new table.

CREATE OR REPLACE FUNCTION {schema}.is_durable(batch_id bigint) RETURNS boolean
LANGUAGE sql AS $$
    SELECT CASE WHEN pg_try_advisory_lock_shared(batch_id) THEN pg_advisory_unlock_shared(batch_id) ELSE false END
$$;

-- Returns the first commit of the newest durable batch, and the bodies of the next few batches after the caller's. Both
-- are null if the log does not have the caller's batch. No batch is returned if the next exceeds the room.
CREATE OR REPLACE FUNCTION {schema}.read_log(
    log_oid integer, base_commit bigint, base_id bigint, room bigint, OUT head bigint, OUT batches bytea)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    base record;
BEGIN
    SELECT last_commit, total,
        (SELECT first_commit FROM {schema}.log
            WHERE first_commit >= base_commit AND (first_commit = base_commit OR {schema}.is_durable(id))
            ORDER BY first_commit DESC LIMIT 1) AS newest_durable
    INTO base FROM {schema}.log WHERE first_commit = base_commit AND id = base_id AND tableoid::integer = log_oid;
    head := base.newest_durable;

    IF head > base_commit THEN
        SELECT string_agg(body, '' ORDER BY first_commit) INTO batches
        FROM (SELECT * FROM {schema}.log
            WHERE first_commit > base_commit AND first_commit <= head ORDER BY first_commit LIMIT 500) later
        WHERE total - base.total <= room AND (total - base.total <= 2097152 OR first_commit = base.last_commit + 1);
    END IF;
END $$;

-- Waits until all batches that are in the log now are durable. The wait is for the server, never for a runtime.
CREATE OR REPLACE PROCEDURE {schema}.await_durability()
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock_shared(id) FROM (SELECT id FROM {schema}.log ORDER BY first_commit DESC LIMIT 1) newest;
    COMMIT;
END $$;

-- Makes a batch durable whose session may have ended before it could.
CREATE OR REPLACE PROCEDURE {schema}.make_durable(batch_id bigint)
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock_shared(batch_id), setval('{schema}.sync', 1);
    COMMIT;
END $$;

-- Appends a batch that was validated as of the caller's base. If other batches have come since, it does so only if they
-- are small, and wrote none of the paths and ranges that the batch depends on. Null hashes stand for every path.
--
-- The outcome is 'stored', with the batches that it was stored behind; or else 'overtaken' or 'not your turn', with what
-- read_log returns. Each answer waits until what it rests on is durable. The log only grows from there, so a batch that
-- is overtaken once is overtaken whenever it is sent again.
--
-- Most of a commit's time goes into setting up statements and expressions. So the usual way through has only two
-- statements, and calls functions in assignments, which unlike PERFORM need no executor.
CREATE OR REPLACE PROCEDURE {schema}.append(
    log_oid integer, base_commit bigint, base_id bigint, room bigint, caller bigint,
    needed_hashes integer[], needed_ranges bytea[],
    commits integer, new_id bigint, new_weight bigint, new_hashes integer[], new_body bytea,
    OUT outcome text, OUT head bigint, OUT batches bytea)
LANGUAGE plpgsql AS $$
DECLARE
    logged record;
    ignored text;
BEGIN
    -- All other runtimes wait from here to the first commit.
    ignored := set_config('synchronous_commit', 'off', true) || pg_advisory_xact_lock({commit_lock}, log_oid)::text;

    -- The base, and then each batch that has come since. Null stands for one that is in the way, or for a missing base.
    FOR logged IN
        SELECT first_commit, last_commit, total,
            CASE WHEN first_commit > base_commit THEN CASE WHEN NOT hashes && needed_hashes THEN body END
                WHEN id = base_id AND tableoid = log_oid::oid THEN ''
            END AS passed
        FROM {schema}.log WHERE first_commit >= base_commit ORDER BY first_commit
    LOOP
        batches := CASE WHEN logged.first_commit = base_commit THEN logged.passed ELSE batches || logged.passed END;
        IF needed_ranges IS NOT NULL AND batches <> '' THEN
            batches := CASE WHEN NOT {schema}.touches_ranges(logged.passed, needed_ranges) THEN batches END;
        END IF;
        EXIT WHEN batches IS NULL OR length(batches) > {passable_bytes};
    END LOOP;

    IF batches IS NULL OR length(batches) > {passable_bytes} THEN
        outcome := 'overtaken';
    ELSIF pg_sequence_last_value('{schema}.turn_is_claimed') = 1 THEN
        outcome := CASE WHEN {schema}.turn_holder() <> caller THEN 'not your turn' END;
    END IF;

    IF outcome IS NULL THEN
        ignored := pg_advisory_lock(new_id);
        INSERT INTO {schema}.log VALUES (
            logged.last_commit + 1, logged.last_commit + commits, new_id, logged.total + new_weight, new_hashes, new_body);
        COMMIT;
        -- This transaction is synchronous again, and so makes the first one durable.
        head := setval('{schema}.sync', logged.last_commit + 1);
        COMMIT;
        outcome := CASE WHEN pg_advisory_unlock(new_id) THEN 'stored' END;
    ELSE
        COMMIT;
        CALL {schema}.await_durability();
        SELECT missed.head, missed.batches INTO head, batches
            FROM {schema}.read_log(log_oid, base_commit, base_id, room) missed;
    END IF;
END $$;
