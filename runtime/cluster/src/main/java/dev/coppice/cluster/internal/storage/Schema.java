package dev.coppice.cluster.internal.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.cluster.internal.database.ClusterSettings;
import dev.coppice.cluster.internal.database.Database;
import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.store.StorageException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Objects;

/**
 * The schema of one store. Its tables and procedures are the stored format, and are in the SQL files beside this class.
 *
 * @param logOid the identity that the log's table had when the store was opened
 */
record Schema(String name, int logOid) {
    static final int FORMAT = 2;

    // The first halves of advisory locks.
    private static final int INSTALLATION_LOCK = 0x436F7001;
    private static final int MAINTENANCE_LOCK = 0x436F7002;
    private static final int COMMIT_LOCK = 0x436F7004;

    private static final int NO_STORE = 0;

    /** Opens the store's schema, after creating it, upgrading it or adapting it to a new name if need be. */
    static Schema open(Database database, Connection connection, boolean readOnly) throws SQLException {
        ClusterSettings settings = database.settings();
        String name = settings.schema();
        int format = formatOf(connection, name);
        if (format < FORMAT) {
            refuseIf(readOnly, settings + (format == NO_STORE ? " holds no store" : " must be upgraded"));
            run("install.sql", format == NO_STORE ? "create" : "upgrade", database, connection);
            format = formatOf(connection, name);
        }
        if (format != FORMAT) {
            throw new StorageException(settings + " holds a store of format " + format
                    + ", and this version reads up to format " + FORMAT + "; use a newer Coppice");
        }
        if (!Sql.test(connection, qualify(name, "SELECT {schema}.schema_in_routines() = ?"), name)) {
            refuseIf(readOnly, settings + " has been renamed");
            run("follow-rename.sql", "finish renaming", database, connection);
        }
        String logOid = qualify(name, "SELECT '{schema}.log'::regclass::oid::integer");
        return new Schema(name, Sql.one(connection, logOid, row -> row.getInt(1)));
    }

    /** Puts the schema's name in the place of each {@code {schema}}. */
    String sql(String template) {
        return qualify(name, template);
    }

    private static String qualify(String name, String template) {
        return template.replace("{schema}", '"' + name + '"');
    }

    private static int formatOf(Connection connection, String name) throws SQLException {
        String exists = "SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname = ?::name AND tablename = 'format')";
        return Sql.test(connection, exists, name)
                ? Sql.one(connection, qualify(name, "SELECT version FROM {schema}.format"), row -> row.getInt(1))
                : NO_STORE;
    }

    private static void refuseIf(boolean readOnly, String needToWrite) {
        if (readOnly) {
            throw new StorageException(needToWrite + "; open it once without store.readOnly");
        }
    }

    private static void run(String file, String verb, Database database, Connection connection) {
        try (Statement statement = connection.createStatement()) {
            statement.setEscapeProcessing(false);
            statement.execute(script(file, database.settings().schema()));
        } catch (SQLException failure) {
            throw new StorageException(
                    "cannot " + verb + " the store in the schema "
                            + database.settings().schema() + ": " + database.describe(failure),
                    failure);
        }
    }

    private static String script(String file, String name) {
        String script = resource(file);
        for (String part : List.of(
                "retire-format-1.sql", "routines.sql", "batches.sql", "commits.sql", "turns.sql", "maintenance.sql")) {
            script = script.replace("{" + part + "}", resource(part));
        }
        return qualify(
                name,
                script.replace("{removal}", Integer.toString(LogFormat.REMOVAL))
                        .replace("{header_bytes}", Integer.toString(LogFormat.HEADER_BYTES))
                        .replace("{entry_bytes}", Integer.toString(LogFormat.ENTRY_BYTES))
                        .replace("{passable_bytes}", Integer.toString(LogFormat.PASSABLE_BYTES))
                        .replace("{turn_lapse}", "interval '" + Turns.LAPSE.toMillis() + " milliseconds'")
                        .replace("{installation_lock}", Integer.toString(INSTALLATION_LOCK))
                        .replace("{maintenance_lock}", Integer.toString(MAINTENANCE_LOCK))
                        .replace("{commit_lock}", Integer.toString(COMMIT_LOCK))
                        .replace("{key_bytes}", Integer.toString(RowKey.KEY_BYTES))
                        .replace("{schema_name}", name));
    }

    private static String resource(String file) {
        try (InputStream in = Objects.requireNonNull(Schema.class.getResourceAsStream(file), file)) {
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException unreadable) {
            throw new UncheckedIOException(unreadable);
        }
    }
}
