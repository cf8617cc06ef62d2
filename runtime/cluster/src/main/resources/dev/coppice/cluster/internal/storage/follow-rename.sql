DO $install$
BEGIN
    PERFORM pg_advisory_xact_lock({installation_lock}, hashtext('{schema_name}'));
    {routines.sql}
    COMMIT;
END
$install$
