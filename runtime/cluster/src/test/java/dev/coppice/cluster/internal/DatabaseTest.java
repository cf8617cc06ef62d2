package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.cluster.internal.database.ClusterSettings;
import dev.coppice.cluster.internal.database.Database;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class DatabaseTest {
    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    private final Database database =
            SERVER.closeLater(new Database(ClusterSettings.parse(Member.settings(SERVER.url())), null, 1));

    @Test
    void workThatMeetsAClosingPoolFailsLikeWorkOnABrokenConnection() {
        assertThatThrownBy(() -> database.once(connection -> {
                    database.close();
                    throw new NullPointerException("as from a connection that was lent while the pool closed");
                }))
                .isInstanceOf(SQLException.class)
                .hasMessageContaining("closed");
    }

    @Test
    void aFaultOfTheWorkItselfIsPassedOn() {
        assertThatThrownBy(() -> database.once(connection -> {
                    throw new IllegalStateException();
                }))
                .isInstanceOf(IllegalStateException.class);
    }
}
