-- The claims of Turns.java. All but a release happen under the commit lock.

-- The runtime with the oldest claim that has not lapsed, if any. The upper bound voids claims from before the clock was
-- set back. If there is none, it lets the next appends skip this call.
CREATE OR REPLACE FUNCTION {schema}.turn_holder() RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    moment timestamptz := clock_timestamp();
    holder bigint;
BEGIN
    SELECT runtime INTO holder FROM {schema}.turn WHERE lapses > moment AND lapses <= moment + {turn_lapse}
        ORDER BY since LIMIT 1;
    IF holder IS NULL THEN
        PERFORM setval('{schema}.turn_is_claimed', 0);
    END IF;
    RETURN holder;
END $$;

-- Joins the queue for the turn, or stays in it. When the turn is granted, all batches before it can be followed.
CREATE OR REPLACE PROCEDURE {schema}.claim_turn(log_oid integer, caller bigint, OUT granted boolean)
LANGUAGE plpgsql AS $$
DECLARE
    moment timestamptz;
BEGIN
    SET LOCAL synchronous_commit = off;
    PERFORM pg_advisory_xact_lock({commit_lock}, log_oid);
    PERFORM setval('{schema}.turn_is_claimed', 1);
    moment := clock_timestamp();
    UPDATE {schema}.turn SET lapses = moment + {turn_lapse} WHERE lapses > moment AND runtime = caller;
    IF NOT FOUND THEN
        INSERT INTO {schema}.turn VALUES (caller, moment, moment + {turn_lapse});
    END IF;
    granted := caller = {schema}.turn_holder();
    COMMIT;
    IF granted THEN
        CALL {schema}.await_durability();
    END IF;
END $$;

CREATE OR REPLACE PROCEDURE {schema}.release_turn(caller bigint)
LANGUAGE plpgsql AS $$
BEGIN
    SET LOCAL synchronous_commit = off;
    DELETE FROM {schema}.turn WHERE lapses > now() AND runtime = caller;
    COMMIT;
END $$;
