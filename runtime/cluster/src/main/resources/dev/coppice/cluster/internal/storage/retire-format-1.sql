-- Takes over the nodes of format 1 as they are, and stops the runtimes that still use that format, which know nothing
-- of the log. The tables head, feed, pruning and member stay only for that.

-- Waits for a commit that is under way, and keeps out the next.
LOCK TABLE {schema}.head IN EXCLUSIVE MODE;
ALTER TABLE {schema}.node RENAME TO node_version;
SELECT last_commit, up_to INTO STRICT head_commit, pruned_up_to FROM {schema}.head, {schema}.pruning;

-- One that starts refuses the format.
UPDATE {schema}.format SET version = 2;

-- One that runs finds within a second, and before its next commit, that it has fallen behind what is pruned. So it ends
-- its transactions and empties its cache. From then on it must read a node for everything it does, and every read fails.
UPDATE {schema}.head SET last_commit = head_commit + 1;
UPDATE {schema}.pruning SET up_to = head_commit + 1;
DELETE FROM {schema}.feed;

CREATE FUNCTION {schema}.refuse_format_1()
RETURNS TABLE (key bytea, digest bytea, rest bytea, version bigint, attributes bytea) LANGUAGE plpgsql AS $$
BEGIN
    -- The statement by which it finds that it has fallen behind must succeed. Only that one reads the head too.
    IF current_query() NOT LIKE '%coppice.head%' THEN
        RAISE 'this store has been upgraded to format 2 by a newer Coppice; stop this runtime and upgrade it';
    END IF;
END $$;
CREATE VIEW {schema}.node AS SELECT * FROM {schema}.refuse_format_1();
