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
        (SELECT string_agg(
                int8send(first_commit) || int8send(last_commit) || int8send(id) || array_send(numbers)
                    || array_send(kinds) || array_send(paths) || array_send(attributes), '')
            FROM (SELECT * FROM {schema}.log WHERE first_commit > base_commit ORDER BY first_commit LIMIT 500) later
            WHERE total - base.total <= room
                AND (total - base.total <= 2097152 OR first_commit = base.last_commit + 1))
    INTO head, batches
    FROM {schema}.log base WHERE first_commit = base_commit AND id = base_id AND tableoid::integer = log_oid;
END $$;

-- Appends a batch if the caller's batch is still the newest, and no other runtime has the turn. Otherwise it returns
-- what the caller has missed.
CREATE PROCEDURE {schema}.append(
    log_oid integer, base_commit bigint, base_id bigint, room bigint, caller bigint,
    new_last_commit bigint, new_id bigint, weight bigint,
    new_numbers bigint[], new_kinds smallint[], new_paths bytea[], new_attributes bytea[],
    OUT stored boolean, OUT head bigint, OUT batches bytea)
LANGUAGE plpgsql AS $$
DECLARE
    moment timestamptz;
BEGIN
    PERFORM pg_advisory_xact_lock({commit_lock}, log_oid);
    moment := clock_timestamp();
    INSERT INTO {schema}.log
        SELECT last_commit + 1, new_last_commit, new_id, total + weight, new_numbers, new_kinds, new_paths, new_attributes
        FROM (SELECT first_commit, last_commit, id, total, tableoid::integer AS table_oid
            FROM {schema}.log ORDER BY first_commit DESC LIMIT 1) newest
        WHERE first_commit = base_commit AND id = base_id AND table_oid = log_oid
            AND caller = coalesce(({turn_holder}), caller);
    stored := FOUND;
    COMMIT;
    IF NOT stored THEN
        DECLARE
            missed record := {schema}.read_log(log_oid, base_commit, base_id, room);
        BEGIN
            head := missed.head;
            batches := missed.batches;
        END;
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
