package dev.coppice.cluster.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.query.DefinitionInfo;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import dev.coppice.testing.Background;
import dev.coppice.testing.ReleasedData;
import java.io.IOException;
import java.io.InputStream;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Each fixture is {@code pg_dump}'s copy of a database with the {@link ReleasedData}. In that of format 2, the last commits are in the
 * log alone.
 */
class ReleasedDatabaseTest {
    private static final String FORMAT_1 = "release-0.1-dump.sql.gz";

    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    private void load(String fixture) throws IOException, SQLException {
        try (InputStream dump = new GZIPInputStream(getClass().getResourceAsStream("/" + fixture));
                Connection connection = SERVER.dataSource().getConnection();
                Statement statement = connection.createStatement()) {
            statement.execute(new String(dump.readAllBytes(), UTF_8));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {FORMAT_1, "format-2-dump.sql.gz"})
    void aDatabaseOfAReleaseOpensWholeWithItsDefinitionsInForce(String fixture) throws IOException, SQLException {
        load(fixture);
        Member member = SERVER.member();
        Queries queries = member.startQueries();
        for (Number number : ReleasedData.NUMBERS) {
            assertThat(queries.count(Query.from("/numbers").where("n == $v").with("v", number)))
                    .as("rows with n = %s", number)
                    .isOne();
            assertThatThrownBy(() -> member.store.put(Fqn.of("numbers", "new"), "u", number))
                    .hasMessageContaining("by_u");
        }
        assertThatThrownBy(() -> member.store.put(Fqn.of("people", "new"), "age", -1))
                .hasMessageContaining("a negative age");
        Background.until(() -> queries.definitions().stream().allMatch(DefinitionInfo::isReady));
        Query beyondDoubles = Query.from("/numbers").where("n > 9007199254740992 && n < 9007199254740994");
        assertThat(queries.explain(beyondDoubles)).contains("by_n");
        assertThat(queries.count(beyondDoubles)).isEqualTo(2);
        ReleasedData.assertHeldBy(member.store);

        queries.call("birthday", "p17");
        assertThat(SERVER.member().startQueries().call("tally")).isEqualTo(ReleasedData.ADULTS + 1L);
    }

    @Test
    void theUpgradeKeepsTheRightsOfOtherRolesAndPrunesWhatTheReleaseLeft() throws IOException, SQLException {
        load(FORMAT_1);
        String url = "url=" + SERVER.createRole("ann");
        SERVER.execute("GRANT USAGE ON SCHEMA coppice TO ann;"
                + " GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA coppice TO ann");
        assertThatThrownBy(() -> SERVER.member(url))
                .hasMessageContainingAll("cannot upgrade the store", "must be owner");
        assertThatThrownBy(() -> SERVER.member("readOnly=true")).hasMessageContaining("must be upgraded");
        new Member(SERVER.url()).close();

        Member member = SERVER.member(url, "lease=1s");
        member.store.put(Fqn.of("new"), "v", 1);
        SERVER.awaitPruningUpTo(member.figure("commit.last"));

        assertThat(SERVER.number("SELECT count(*) - count(DISTINCT (key, digest)) + count(*) - count(attributes)"
                        + " FROM coppice.node_version"))
                .as("replaced versions and removals")
                .isZero();
        member.store.remove(Fqn.of("new"));
        member.startQueries();
        ReleasedData.assertHeldBy(member.store);
        assertThatThrownBy(() -> SERVER.execute("SELECT * FROM coppice.node"))
                .hasMessageContaining("upgraded to format 2");
    }

    @Test
    void theUpgradeWaitsForACommitOfTheReleaseAndKeepsIt() throws IOException, SQLException {
        load(FORMAT_1);
        long head = SERVER.number("SELECT last_commit FROM coppice.head");
        Connection released = SERVER.closeLater(SERVER.dataSource().getConnection());
        Sql.run(released, "BEGIN; SELECT FROM coppice.head FOR UPDATE");
        Background<Member> upgrade = Background.call(SERVER::member);
        Background.until(() -> SERVER.number("SELECT count(*) FROM pg_locks WHERE NOT granted") == 1);

        Sql.run(
                released,
                "INSERT INTO coppice.node VALUES (?, '', '', ?, ''); UPDATE coppice.head SET last_commit = ?; COMMIT",
                PathKeys.encode(Fqn.of("last")),
                head + 1,
                head + 1);

        assertThat(upgrade.join().store.get(Fqn.of("last")).version()).isEqualTo(head + 1);
    }
}
