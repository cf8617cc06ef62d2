-- Creates a store of format 2, or upgrades one of format 1, in one statement: it is whole or absent, and a runtime that
-- freezes meanwhile holds no lock. Schema.java fills in the words in braces. The other files run inside this block.
DO $install$
DECLARE
    upgrading boolean;
    head_commit bigint := 0;
    pruned_up_to bigint := 0;
    first_id bigint := random() * 1e18;
    granted record;
BEGIN
    -- Runtimes that start together take turns.
    PERFORM pg_advisory_xact_lock({installation_lock}, hashtext('{schema_name}'));

    -- CREATE SCHEMA IF NOT EXISTS would need the right to create one even where it exists.
    IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = '{schema_name}') THEN
        CREATE SCHEMA {schema};
    END IF;

    upgrading := EXISTS (SELECT FROM pg_tables WHERE schemaname = '{schema_name}' AND tablename = 'format');
    IF upgrading THEN
        IF (SELECT version FROM {schema}.format) <> 1 THEN
            COMMIT;
            RETURN;
        END IF;
        {retire-format-1.sql}
    ELSE
        CREATE TABLE {schema}.format (version integer NOT NULL);
        INSERT INTO {schema}.format VALUES (2);

        -- The nodes as of each checkpoint. Null attributes mark a removal. RowKey.java explains the first three columns.
        CREATE TABLE {schema}.node_version (
            key bytea NOT NULL, digest bytea NOT NULL, rest bytea NOT NULL, version bigint NOT NULL, attributes bytea,
            PRIMARY KEY (key, digest, version));

        -- On an expression, so that a statement chooses between this index and the key by how it spells the column.
        CREATE INDEX ON {schema}.node_version ((version + 0));
    END IF;

    -- One row for each batch of commits. Rows are never updated, so a long snapshot such as pg_dump's leaves no dead rows
    -- in the way of a commit. The id is random, and tells a batch from another with its numbers after the database has
    -- lost it. The total is the weight of all batches so far. LogFormat.java makes the body, and the hashes of the written
    -- paths; those are null if the batch is too large for another to be stored behind it unseen.
    CREATE TABLE {schema}.log (
        first_commit bigint PRIMARY KEY, last_commit bigint NOT NULL, id bigint NOT NULL, total bigint NOT NULL,
        hashes integer[], body bytea NOT NULL)
        WITH (toast_tuple_target = 8160);
    ALTER TABLE {schema}.log ALTER hashes SET STORAGE EXTERNAL, ALTER body SET STORAGE EXTERNAL;
    INSERT INTO {schema}.log VALUES (head_commit, head_commit, first_id, 0, NULL, '');

    -- The batches as of which node_version is complete.
    CREATE TABLE {schema}.checkpoint (
        first_commit bigint NOT NULL, last_commit bigint PRIMARY KEY, id bigint NOT NULL, total bigint NOT NULL,
        made timestamptz NOT NULL);
    INSERT INTO {schema}.checkpoint
        SELECT DISTINCT number, number, first_id, 0, now() FROM unnest(ARRAY[pruned_up_to, head_commit]) number;

    -- The last commit that each runtime has followed. Nothing that it needs is pruned while its lease lasts.
    CREATE TABLE {schema}.runtime (id bigint PRIMARY KEY, followed bigint NOT NULL, lease_until timestamptz NOT NULL);

    -- Claims to the next turn at committing; see Turns.java.
    CREATE TABLE {schema}.turn (runtime bigint NOT NULL, since timestamptz NOT NULL, lapses timestamptz NOT NULL);
    CREATE INDEX ON {schema}.turn (lapses);

    -- A sequence is the cheapest thing to read or write, since that needs no statement. These two hold none of the store's
    -- data, and are open to whoever may use the schema.
    -- A commit waits for the disk only if its transaction wrote something. Setting this one is such a write.
    CREATE SEQUENCE {schema}.sync;
    -- It is 1 while the table turn may have a live claim, and spares an append the look at that table otherwise.
    CREATE SEQUENCE {schema}.turn_is_claimed MINVALUE 0;
    GRANT SELECT, UPDATE ON SEQUENCE {schema}.sync, {schema}.turn_is_claimed TO PUBLIC;

    {routines.sql}

    IF upgrading THEN
        -- Runtimes with roles of their own keep their rights.
        FOR granted IN
            SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END AS role
            FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner)))
            WHERE oid = '{schema}.node_version'::regclass
        LOOP
            EXECUTE format(
                'GRANT %s ON {schema}.log, {schema}.checkpoint, {schema}.runtime, {schema}.turn, {schema}.node TO %s',
                granted.privilege_type, granted.role);
        END LOOP;
    END IF;
    COMMIT;
END
$install$
