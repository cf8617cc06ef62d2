-- Reads the body of a batch, whose layout LogFormat.java gives. Commits and followers pass it on unread.

CREATE OR REPLACE FUNCTION {schema}.integer_at(bytes bytea, place integer) RETURNS integer
LANGUAGE sql IMMUTABLE AS $$
    SELECT (get_byte(bytes, place) << 24) | (get_byte(bytes, place + 1) << 16)
        | (get_byte(bytes, place + 2) << 8) | get_byte(bytes, place + 3)
$$;

-- The attributes of a removal are null. Each OFFSET 0 has its subquery's columns computed once, and not at each use.
-- Appending nothing fetches a large body from its own table, which each get_byte would otherwise do anew.
CREATE OR REPLACE FUNCTION {schema}.writes_in(body bytea) RETURNS TABLE (after_first integer, path bytea, attributes bytea)
LANGUAGE sql IMMUTABLE AS $$
    SELECT {schema}.integer_at(bytes, entry),
        substring(bytes FROM path_start + 1 FOR path_end - path_start),
        CASE WHEN get_byte(bytes, entry + 4) <> {removal}
            THEN substring(bytes FROM path_end + 1 FOR {schema}.integer_at(bytes, entry + 9) - path_end) END
    FROM (SELECT bytes, entry,
            {schema}.integer_at(bytes, entry - 4) AS path_start, {schema}.integer_at(bytes, entry + 5) AS path_end
        FROM (SELECT bytes,
                generate_series({header_bytes}, {schema}.integer_at(bytes, {header_bytes} - 4) - 1, {entry_bytes}) AS entry
            FROM (SELECT body || '' AS bytes OFFSET 0) fetched) entries
        OFFSET 0) located
$$;

-- The first half of the bounds has the first path of each range, and the second half the path that it ends before.
-- Without OFFSET 0, the join would keep a copy of the whole body for each write.
CREATE OR REPLACE FUNCTION {schema}.touches_ranges(body bytea, bounds bytea[]) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM (SELECT path FROM {schema}.writes_in(body) OFFSET 0) written,
            unnest(bounds[:cardinality(bounds) / 2], bounds[cardinality(bounds) / 2 + 1:]) needed (first_path, end_path)
        WHERE path >= first_path AND path < end_path);
END $$;
