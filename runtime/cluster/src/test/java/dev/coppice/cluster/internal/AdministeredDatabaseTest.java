package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.query.Definition;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.query.Statement;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import dev.coppice.testing.Soak;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Roles, settings, encodings and dumps that somebody else has decided on. */
class AdministeredDatabaseTest {
    private static final Fqn A = Fqn.of("a");

    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    @Test
    void aRoleThatCannotCreateASchemaStartsInOneThatItOwns() throws SQLException {
        String url = "url=" + SERVER.createRole("ann");
        assertThatThrownBy(() -> SERVER.member(url))
                .hasMessageContainingAll("cannot create the store in the schema coppice", "permission denied");

        SERVER.execute("CREATE SCHEMA coppice AUTHORIZATION ann");
        SERVER.member(url).store.put(A, "v", 1);
        assertThat(SERVER.member(url).store.get(A).getLong("v")).isEqualTo(1);
    }

    @Test
    void aRolesSettingsNeitherFailCommitsNorStopPruning() throws SQLException {
        String url = "url=" + SERVER.createRole("ann");
        SERVER.execute("""
                CREATE SCHEMA coppice AUTHORIZATION ann;
                ALTER ROLE ann SET default_transaction_isolation = 'serializable';
                ALTER ROLE ann SET statement_timeout = '300ms'; ALTER ROLE ann SET lock_timeout = '1ms';
                ALTER ROLE ann SET search_path = ''""");
        List<Bank> banks = List.of(
                new Bank(SERVER.member(url, "lease=2s").store, 50).create(),
                new Bank(SERVER.member(url, "lease=2s").store, 50));
        SERVER.execute("""
                CREATE FUNCTION coppice.slow() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.4); RETURN NULL; END';
                CREATE TRIGGER slow AFTER DELETE ON coppice.node_version EXECUTE FUNCTION coppice.slow()""");

        Background.inParallel(
                4,
                thread -> IntStream.range(0, 50)
                        .forEach(i -> banks.get(thread % 2).transfer(new Random(thread * 50L + i))));

        SERVER.awaitPruningUpTo(201);
        assertThat(SERVER.number("SELECT count(*) FROM coppice.node_version")).isEqualTo(51);
        assertThat(banks.get(1).total()).isZero();
    }

    @Test
    void namesThatTheDatabasesEncodingLacksKeepTheirLocks() throws SQLException {
        SERVER.execute("CREATE DATABASE latin ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0");
        SERVER.closeLater(() -> SERVER.execute("DROP DATABASE latin WITH (FORCE)"));
        String url = "url=" + SERVER.url().replace("/postgres?", "/latin?");
        Member editor = SERVER.member(url);
        Queries here = editor.startQueries();
        Queries there = SERVER.member(url).startQueries();
        here.create(new Definition.View("some", "/t", "v > 0"));

        editor.registry.setTimeout(Duration.ofSeconds(2));
        try (Statement statement = there.prepare("报告", Query.from("some"))) {
            assertThatThrownBy(() -> here.drop("some", false))
                    .isInstanceOf(ObjectInUseException.class)
                    .hasMessageContaining("statement '报告'");
        }
        assertThat(PostgresLocksTest.owner(editor.cluster, "报告").tryLock("key")).isTrue();
    }

    @Test
    void underALongSnapshotCommitsDoNotReadMoreAndMorePages() throws SQLException {
        new Member(SERVER.url()).close();
        Connection dump = SERVER.closeLater(SERVER.dataSource().getConnection());
        Sql.run(dump, "BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM coppice.log");
        long atFirst = pagesReadByAThousandCommits();

        long atLast = 0;
        for (int round = 0; round < Soak.size(2, 20); round++) {
            SERVER.checkpoint();
            atLast = pagesReadByAThousandCommits();
        }

        // The indexes gain a level. A row that each commit updated would add five pages to a commit in each round.
        assertThat(atLast).isPositive().isLessThan(atFirst + 4 * 1000);
    }

    @Test
    void aReadOnlyStoreCreatesNothingAndFollowsTheOthers() {
        assertThatThrownBy(() -> SERVER.member("readOnly=true")).hasMessageContaining("holds no store");
        assertThat(SERVER.number("SELECT count(*) FROM pg_namespace WHERE nspname = 'coppice'"))
                .isZero();

        Store writer = SERVER.member().store;
        Store reader = SERVER.member("readOnly=true").store;
        writer.put(A, "v", 1);
        Background.until(() -> reader.get(A).exists());
    }

    /** The server adds a session's counts to its statistics when the session ends. */
    private static long pagesReadByAThousandCommits() {
        String pages = """
                SELECT sum(heap_blks_hit + heap_blks_read + coalesce(idx_blks_hit + idx_blks_read, 0))::bigint
                FROM pg_statio_user_tables WHERE schemaname = 'coppice'""";
        String inserts = "SELECT coalesce(sum(n_tup_ins), 0)::bigint FROM pg_stat_user_tables WHERE relname = 'log'";
        long insertsBefore = SERVER.number(inserts);
        long pagesBefore = SERVER.number(pages);
        try (Member member = new Member(SERVER.url())) {
            IntStream.range(0, 1000).forEach(i -> member.store.put(A, "v", i));
        }
        Background.until(() -> SERVER.number(inserts) >= insertsBefore + 1000);
        return SERVER.number(pages) - pagesBefore;
    }
}
