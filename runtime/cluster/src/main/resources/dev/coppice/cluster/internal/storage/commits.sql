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

-- Appends a batch that was validated as of the caller's base. If other batches have come since, it does so only if they
-- are light, and wrote none of the paths and ranges that the batch depends on; no paths at all stand for everything.
--
-- The outcome is 'stored', with the batches that it was stored behind; or else 'overtaken' or 'not your turn', with what
-- read_log returns. The log only grows, so a batch that is overtaken once is overtaken whenever it is sent again.
CREATE PROCEDURE {schema}.append(
    log_oid integer, base_commit bigint, base_id bigint, room bigint, caller bigint,
    needed_paths bytea[], needed_from bytea[], needed_up_to bytea[],
    commits integer, new_id bigint, weight bigint,
    new_offsets integer[], new_kinds smallint[], new_paths bytea[], new_attributes bytea[],
    OUT outcome text, OUT head bigint, OUT batches bytea)
LANGUAGE plpgsql AS $$
DECLARE
    moment timestamptz;
    newest record;
    valid boolean;
BEGIN
    PERFORM pg_advisory_xact_lock({commit_lock}, log_oid);
    moment := clock_timestamp();
    SELECT first_commit, last_commit, id, total, tableoid::integer AS table_oid, ({turn_holder}) AS turn_holder
        INTO STRICT newest FROM {schema}.log ORDER BY first_commit DESC LIMIT 1;
    head := newest.first_commit;
    valid := newest.table_oid = log_oid AND newest.first_commit = base_commit AND newest.id = base_id;

    IF newest.table_oid = log_oid AND newest.first_commit > base_commit AND needed_paths <> '{}' THEN
        SELECT NOT bool_or(paths && needed_paths OR (needed_from <> '{}' AND EXISTS (
                SELECT FROM unnest(paths) path, unnest(needed_from, needed_up_to) needed (first_path, end_path)
                WHERE path >= first_path AND path < end_path))),
            string_agg({batch_as_bytes}, '')
        INTO valid, batches
        FROM {schema}.log
        WHERE first_commit > base_commit AND newest.total - (
            SELECT total FROM {schema}.log WHERE first_commit = base_commit AND id = base_id) <= {passable_weight};
    END IF;

    IF valid IS NOT TRUE THEN
        outcome := 'overtaken';
    ELSIF newest.turn_holder <> caller THEN
        outcome := 'not your turn';
    ELSE
        INSERT INTO {schema}.log VALUES (
            newest.last_commit + 1, newest.last_commit + commits, new_id, newest.total + weight,
            new_offsets, new_kinds, new_paths, new_attributes);
        outcome := 'stored';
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
