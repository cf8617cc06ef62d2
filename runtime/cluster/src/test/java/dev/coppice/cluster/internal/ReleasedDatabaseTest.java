package dev.coppice.cluster.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.query.DefinitionInfo;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.store.Fqn;
import dev.coppice.testing.Background;
import dev.coppice.testing.ReleasedData;
import java.io.IOException;
import java.io.InputStream;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The fixture is {@code pg_dump}'s copy of a database that release 0.1 filled with the {@link ReleasedData}. */
class ReleasedDatabaseTest {
    @RegisterExtension
    static final Server SERVER = new Server();

    @BeforeEach
    void loadTheDump() throws IOException, SQLException {
        try (InputStream dump = new GZIPInputStream(getClass().getResourceAsStream("/release-0.1-dump.sql.gz"));
                Connection connection = SERVER.dataSource().getConnection();
                Statement statement = connection.createStatement()) {
            statement.execute(new String(dump.readAllBytes(), UTF_8));
        }
    }

    @Test
    void aDatabaseOfTheReleaseOpensWholeWithItsDefinitionsInForce() {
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
}
