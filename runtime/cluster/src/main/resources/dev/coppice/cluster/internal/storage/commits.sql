-- Every procedure commits before it returns. So its locks are free before the server sends a byte of the answer, and
-- before it reads the next message, whatever state the runtime is in.
--
-- log_oid is the identity of the table log when the runtime opened the store. A restore from a dump makes a new table.

-- Returns the first commit of the newest batch, and the next few batches after the caller's, as LogFormat.java reads
-- them. Both are null if the log does not have the caller's batch. No batch is returned if the next exceeds the room.
CREATE FUNCTION {schema}.read_log(
    log_oid integer, base_commit bigint, base_id bigint, room bigint, OUT head bigint, OUT batches bytea)
LANGUAGE plpgsql STABLE AS $$
BEGIN
    SELECT (SELECT max(first_commit) FROM {schema}.log),
        (SELECT string_agg({batch_as_bytes}, '')
            FROM (SELECT * FROM {schema}.log WHERE first_commit > base_commit ORDER BY first_commit LIMIT 500) later
            WHERE total - base.total <= room
                AND (total - base.total <= 2097152 OR first_commit = base.last_commit + 1))
    INTO head, batches
    FROM {schema}.log base WHERE first_commit = base_commit AND id = base_id AND tableoid::integer = log_oid;
END $$;

-- A function of its own, so that an append without ranges does not pay for setting up this join.
CREATE FUNCTION {schema}.any_in_ranges(paths bytea[], firsts bytea[], ends bytea[]) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM unnest(paths) path, unnest(firsts, ends) needed (first_path, end_path)
        WHERE path >= first_path AND path < end_path);
END $$;

-- Appends a batch that was validated as of the caller's base. If other batches have come since, it does so only if they
-- are light, and wrote none of the paths and ranges that the batch depends on; no paths at all stand for everything.
--
-- The outcome is 'stored', with the batches that it was stored behind; or else 'overtaken' or 'not your turn', with what
-- read_log returns. The log only grows, so a batch that is overtaken once is overtaken whenever it is sent again.
CREATE PROCEDURE {schema}.append(
    log_oid integer, base_commit bigint, base_id bigint, room bigint, caller bigint,
    needed_paths bytea[], needed_from bytea[], needed_up_to bytea[],
    commits integer, new_id bigint, new_weight bigint,
    new_offsets integer[], new_kinds smallint[], new_paths bytea[], new_attributes bytea[],
    OUT outcome text, OUT head bigint, OUT batches bytea)
LANGUAGE plpgsql AS $$
DECLARE
    moment timestamptz;
    logged record;
    base_total bigint;
    valid boolean;
BEGIN
    -- All other runtimes wait from here to the commit, and most of that time goes into starting the executor. So there are
    -- only two statements, and the lock is taken in an assignment, which unlike PERFORM needs no executor.
    outcome := pg_advisory_xact_lock({commit_lock}, log_oid);
    moment := clock_timestamp();

    -- The base, and then each batch that has come since. The arrays of a heavy one are not read.
    FOR logged IN
        SELECT first_commit, last_commit, total,
            CASE WHEN first_commit = base_commit THEN id = base_id AND tableoid::integer = log_oid
                WHEN weight > {passable_weight} OR needed_paths = '{}' OR paths && needed_paths THEN false
                ELSE needed_from = '{}' OR NOT {schema}.any_in_ranges(paths, needed_from, needed_up_to)
            END AS harmless,
            CASE WHEN first_commit > base_commit AND weight <= {passable_weight} THEN {batch_as_bytes} END AS bytes
        FROM {schema}.log WHERE first_commit >= base_commit ORDER BY first_commit
    LOOP
        IF logged.first_commit = base_commit THEN
            base_total := logged.total;
            batches := '';
        ELSE
            batches := batches || logged.bytes;
        END IF;
        -- Null if the base has been pruned.
        valid := logged.harmless AND logged.total - base_total <= {passable_weight};
        EXIT WHEN valid IS NOT TRUE;
    END LOOP;

    IF valid THEN
        head := logged.first_commit;
        INSERT INTO {schema}.log
            SELECT logged.last_commit + 1, logged.last_commit + commits, new_id, new_weight, logged.total + new_weight,
                new_offsets, new_kinds, new_paths, new_attributes
            WHERE coalesce(({turn_holder}), caller) = caller;
        outcome := CASE WHEN FOUND THEN 'stored' ELSE 'not your turn' END;
    ELSE
        outcome := 'overtaken';
    END IF;
    COMMIT;

    IF outcome <> 'stored' THEN
        SELECT missed.head, missed.batches INTO head, batches
            FROM {schema}.read_log(log_oid, base_commit, base_id, room) missed;
    END IF;
END $$;

-- Joins the queue for the turn, or stays in it. The lock makes sure that no other runtime's batch is still under way.
CREATE PROCEDURE {schema}.claim_turn(log_oid integer, caller bigint, OUT granted boolean)
LANGUAGE plpgsql AS $$
DECLARE
    moment timestamptz;
BEGIN
    SET LOCAL synchronous_commit = off;
    PERFORM pg_advisory_xact_lock({commit_lock}, log_oid);
    moment := clock_timestamp();
    UPDATE {schema}.turn SET lapses = moment + {turn_lapse} WHERE lapses > moment AND runtime = caller;
    IF NOT FOUND THEN
        INSERT INTO {schema}.turn VALUES (caller, moment, moment + {turn_lapse});
    END IF;
    granted := caller = ({turn_holder});
    COMMIT;
END $$;

CREATE PROCEDURE {schema}.release_turn(caller bigint)
LANGUAGE plpgsql AS $$
BEGIN
    SET LOCAL synchronous_commit = off;
    DELETE FROM {schema}.turn WHERE lapses > now() AND runtime = caller;
    COMMIT;
END $$;
