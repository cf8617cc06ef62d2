package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchRuntimeException;

import dev.coppice.cluster.internal.database.ClusterSettings;
import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.query.Definition;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.query.Statement;
import dev.coppice.storage.StorageProvider;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class NamedStoresTest {
    private static final Fqn A = Fqn.of("t", "a");

    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    @Test
    void storesInTwoSchemasShareNeitherDataNorCommitsNorDefinitionLocks() throws SQLException {
        Member one = SERVER.member();
        Member two = SERVER.member();
        Store orders = one.open("orders", "cluster.schema=other");
        Store ordersElsewhere = two.open("bestellungen", "cluster.schema=other");

        Connection blocker = SERVER.closeLater(SERVER.dataSource().getConnection());
        Sql.run(blocker, "BEGIN; LOCK TABLE coppice.log IN SHARE MODE");
        Background<Object> blocked = Background.run(() -> one.store.put(A, "v", "default"));
        Background.until(() -> SERVER.number("SELECT count(*) FROM pg_locks WHERE NOT granted") > 0);
        orders.put(A, "v", "order");
        Background.until(() -> "order".equals(ordersElsewhere.get(A).get("v")));
        assertThat(blocked.isDone()).isFalse();
        Sql.run(blocker, "COMMIT");
        blocked.join();
        Background.until(() -> "default".equals(two.store.get(A).get("v")));

        Queries ofDefault = one.startQueries();
        Queries ofOrders = one.startQueries(orders, " of orders");
        Stream.of(ofDefault, ofOrders).forEach(queries -> queries.create(new Definition.View("all", "/t", "")));
        one.registry.setTimeout(Duration.ofMillis(500));
        try (Statement statement =
                two.startQueries(ordersElsewhere, " of bestellungen").prepare("report", Query.from("all"))) {
            ofDefault.drop("all", false);
            assertThatThrownBy(() -> ofOrders.drop("all", false)).isInstanceOf(ObjectInUseException.class);
        }
    }

    @Test
    void stoppingOneServerLeavesTheStoresOfTheOtherWorking() throws IOException {
        Server second = SERVER.closeLater(new Server().start());
        List<Member> runtimes = Stream.generate(() -> SERVER.member("url=" + second.url(), "timeout=1s", "lease=1s"))
                .limit(2)
                .toList();
        List<? extends Store> orders = runtimes.stream()
                .map(runtime -> runtime.open("orders", "cluster.url=" + SERVER.url()))
                .toList();
        Queries here = runtimes.get(0).startQueries(orders.get(0), " of orders");
        Queries there = runtimes.get(1).startQueries(orders.get(1), " of orders");
        runtimes.get(0).startQueries().create(new Definition.Function("f", List.of(), "1"));
        runtimes.get(0).store.put(A, "v", 1);
        Background.until(() -> runtimes.get(1).store.get(A).exists());

        second.stop();

        assertThatThrownBy(() -> runtimes.get(0).store.put(A, "v", 2)).isInstanceOf(StorageException.class);
        orders.get(0).put(A, "v", 3);
        Background.until(() -> Long.valueOf(3).equals(orders.get(1).get(A).get("v")));
        here.create(new Definition.Function("f", List.of(), "2"));
        assertThat(there.call("f")).isEqualTo(2L);
        assertThat(runtimes.get(0).figure("cluster.failing")).isEqualTo(1);
        assertThat(orders.get(0).statistics()).containsEntry("cluster.failing", 0L);
    }

    @Test
    void aStoreOpensInARenamedSchemaAndLeavesItsSuccessorAlone() throws SQLException {
        try (Member before = new Member(SERVER.url())) {
            before.store.put(A, "v", "old");
        }
        SERVER.execute("ALTER SCHEMA coppice RENAME TO other");
        Member member = SERVER.member();
        member.store.put(A, "v", "new");
        assertThatThrownBy(() -> SERVER.member("schema=other", "readOnly=true"))
                .hasMessageContainingAll("has been renamed", "without store.readOnly");

        Store renamed = member.open("archive", "cluster.schema=other");

        assertThat(renamed.get(A).get("v")).isEqualTo("old");
        renamed.put(A, "v", "archived");
        assertThat(SERVER.member("schema=other", "readOnly=true").store.get(A).get("v"))
                .isEqualTo("archived");
        assertThat(SERVER.member().store.get(A).get("v")).isEqualTo("new");
    }

    @Test
    void onlyAFailureThatMayPassIsWorthAnotherAttemptToOpen() throws IOException, SQLException {
        Server stopped = SERVER.closeLater(new Server().start());
        String url = stopped.url();
        stopped.stop();
        Member member = SERVER.member();
        StorageProvider provider = member.cluster.provider();
        String crowded = SERVER.createRole("crowded");
        SERVER.execute("ALTER ROLE crowded CONNECTION LIMIT 0");
        assertThat(provider.mayOpenLater(catchRuntimeException(
                        () -> member.open("full", "cluster.schema=other", "cluster.url=" + crowded))))
                .isTrue();

        assertThat(provider.mayOpenLater(catchRuntimeException(() -> member.open("down", "cluster.url=" + url))))
                .isTrue();
        assertThat(provider.mayOpenLater(catchRuntimeException(
                        () -> member.open("refused", "cluster.schema=other", "cluster.user=nobody"))))
                .isFalse();
    }

    @Test
    void twoStoresOfOneRuntimeCannotShareASchema() {
        Member member = SERVER.member();
        assertThatThrownBy(() -> member.open("orders"))
                .hasMessageContainingAll("the store 'default' already uses the schema coppice", "cluster.schema");

        member.store.put(A, "v", 1);
        member.store.close();
        assertThat(member.open("orders").get(A).exists()).isTrue();
    }

    @Test
    void aStoreWithAUrlOfItsOwnIsNotGivenTheClustersPassword() {
        ClusterSettings settings = ClusterSettings.parse(Member.settings(SERVER.url(), "user=ann", "password=hunter2"));

        assertThat(settings.overriddenBy(Map.of("cluster.schema", "other")).password())
                .isEqualTo("hunter2");
        assertThat(settings.overriddenBy(Map.of("cluster.url", SERVER.url())))
                .extracting(ClusterSettings::user, ClusterSettings::password)
                .containsOnly("");
    }

    @Test
    void aRuntimeWithEveryConnectionInUseTakesLessThanAThirdOfTheServersDefault() throws SQLException {
        Member member = SERVER.member("url=" + SERVER.url() + "&ApplicationName=counted")
                .withSharedLocks();
        member.startQueries().create(new Definition.Function("f", List.of(), "1"));
        for (int owner = 0; owner < 16; owner++) {
            Transaction tx = SERVER.closeLater(member.store.begin());
            tx.put(Fqn.of("owner" + owner), "v", 1);
        }
        Connection blocker = SERVER.closeLater(SERVER.dataSource().getConnection());
        Sql.run(blocker, "BEGIN; LOCK TABLE coppice.node_version");
        List<Background<Boolean>> readers = IntStream.range(0, 40)
                .mapToObj(i ->
                        Background.call(() -> member.store.get(A.child("n" + i)).exists()))
                .toList();
        Background.until(() -> SERVER.number("SELECT count(*) FROM pg_locks WHERE NOT granted") >= 8);

        assertThat(SERVER.number("SELECT count(*) FROM pg_stat_activity"
                        + " WHERE application_name = 'counted' OR application_name LIKE '% of runtime %'"))
                .isEqualTo(27);
        Sql.run(blocker, "COMMIT");
        readers.forEach(Background::join);
    }
}
