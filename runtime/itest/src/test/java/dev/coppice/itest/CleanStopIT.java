package dev.coppice.itest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.testing.Background;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.osgi.framework.Bundle;
import org.osgi.framework.startlevel.BundleStartLevel;
import org.osgi.framework.startlevel.FrameworkStartLevel;

/** What a listener writes is not lost, whatever is stopped while it is behind. {@link KarafIT} has Karaf's shutdown. */
class CleanStopIT {
    @TempDir
    Path folder;

    @RegisterExtension
    final Container container = new Container();

    @RegisterExtension
    final Container restarted = new Container();

    @RegisterExtension
    final Launch coppice = new Launch(() -> folder);

    @ParameterizedTest
    @EnumSource
    void aListenerFinishesWhenTheFrameworkStops(Container.Kind framework) throws Exception {
        startStore(container, framework);
        commitOrders();

        container.stopFramework();

        startStore(restarted, Container.Kind.FELIX);
        assertEveryOrderIsAudited(restarted);
    }

    @ParameterizedTest
    @ValueSource(strings = {"auditor", "coppice-query", "coppice-disk", "coppice-mvcc"})
    void aListenerFinishesWhenOneBundleStops(String name) throws Exception {
        startStore(container, Container.Kind.FELIX);
        Bundle auditor = commitOrders();
        Bundle bundle = name.equals("auditor") ? auditor : container.bundle(name);

        bundle.stop();
        bundle.start();

        assertEveryOrderIsAudited(container);
    }

    @Test
    void aListenerFinishesWhenTheLaunchersScriptEnds() throws Exception {
        SlowAuditor.writeBundle(folder.resolve("coppice-data/bundles"));

        assertThat(coppice.commands(SlowAuditor.commands())).isEqualTo(new Launch.Result(0, "", ""));

        assertThat(coppice.commands("query:select /audit --where 'commit > 0' --count")
                        .lines())
                .containsExactly("" + SlowAuditor.ORDERS);
    }

    private void startStore(Container target, Container.Kind framework) throws Exception {
        target.start(framework).configure("store", "folder=" + folder.resolve("store"), "durability=write");
        target.install(Container.STORE);
        target.install(Container.DISK);
        target.install(Container.QUERY);
    }

    private Bundle commitOrders() throws Exception {
        Store store = container.service(Store.class);
        Background.until(() -> container.has(Queries.class));
        Bundle auditor = container.installAndStart(SlowAuditor.writeBundle(folder));
        // As the newest bundle of the highest start level, it is the first that the framework stops.
        int highest = container
                .context()
                .getBundle(0)
                .adapt(FrameworkStartLevel.class)
                .getStartLevel();
        auditor.adapt(BundleStartLevel.class).setStartLevel(highest);
        IntStream.range(0, SlowAuditor.ORDERS).forEach(i -> store.put(Fqn.of("orders", "" + i), "n", i));
        return auditor;
    }

    private static void assertEveryOrderIsAudited(Container target) {
        Query audited = Query.from("/audit").where("commit > 0");
        assertThat(target.service(Queries.class).explain(audited)).contains("by_commit");
        assertThat(target.service(Queries.class).count(audited)).isEqualTo(SlowAuditor.ORDERS);
        assertThat(target.service(Store.class).check().problems()).isEmpty();
    }
}
