-- All functions and procedures. Their bodies spell out the schema's name, so they are made anew when it has been renamed.
CREATE OR REPLACE FUNCTION {schema}.schema_in_routines() RETURNS text
LANGUAGE sql AS $$ SELECT '{schema_name}' $$;

{batches.sql}
{commits.sql}
{turns.sql}
{maintenance.sql}
