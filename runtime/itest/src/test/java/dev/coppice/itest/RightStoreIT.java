package dev.coppice.itest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.query.Queries;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;

/** An application gets the store that it asked for, or none. */
class RightStoreIT {
    private static final Fqn NODE = Fqn.of("a");

    @TempDir
    Path folder;

    @RegisterExtension
    final Container container = new Container();

    @RegisterExtension
    final Log log = new Log();

    @ParameterizedTest
    @EnumSource
    void aPlainReferenceGetsOnlyTheDefaultStoreAndATargetedOneOnlyItsOwn(Container.Kind framework) throws Exception {
        Path notAFolder = Files.createFile(folder.resolve("file"));
        container.start(framework).configure("store", "folder=" + notAFolder);
        container.installMonitoredStore();
        Bundle waiting = container.installAndStart(BoundServices.writeBundle(folder, "waiting", ""));
        Bundle targeted = container.installAndStart(BoundServices.writeBundle(folder, "targeted", "(name=orders)"));
        container.configure("stores~1", "name=orders", "storage=memory");
        assertBoundTo(targeted, "orders");
        Bundle late = container.installAndStart(BoundServices.writeBundle(folder, "late", ""));

        assertThat(List.of(waiting, late)).allMatch(bundle -> bundle.getRegisteredServices() == null);
        BundleContext application = late.getBundleContext();
        assertThat(application.getServiceReference(Store.class)).isNull();
        assertThat(application.getServiceReference(Queries.class)).isNull();
        assertThat(application.getServiceReferences(Store.class, "(name=*)")).hasSize(1);
        assertThat(Container.figure("type=Status", "health")).asString().startsWith("the store 'default' cannot open");
        Background.until(() -> Container.health("orders").equals("ok"));

        container.configure("store", "folder=" + folder.resolve("store"));
        assertBoundTo(waiting, "default");
        assertBoundTo(late, "default");

        // The store in memory opens at once, and the default one only when the disk's bundle is back.
        container.bundle("coppice-disk").stop();
        container.restart("coppice-mvcc");
        assertBoundTo(targeted, "orders");
        container.bundle("coppice-disk").start();
        assertBoundTo(waiting, "default");
    }

    @Test
    void equalPathsInTwoStoresDoNotWaitForEachOtherAndEachStoreHasItsFigures() throws Exception {
        container.start().configure("store", "storage=memory");
        container.configure("lock", "timeout=1ms");
        container.configure("stores~orders", "storage=memory");
        container.installMonitoredStore();
        Store orders = container.service(Store.class, "orders");
        Store standard = container.service(Store.class, "default");

        try (Transaction holder = standard.begin()) {
            holder.put(NODE, "v", 0);
            for (int i = 0; i < 50; i++) {
                orders.put(NODE, "v", i);
            }
        }

        assertThat((Long) Container.figure("type=Store,name=orders", "store.commits"))
                .isGreaterThanOrEqualTo(50);
        assertThat((Long) Container.figure("type=Store,name=default", "store.commits"))
                .isLessThan(50);
        assertThat(container.context().getAllServiceReferences(null, "(hc.tags=coppice-orders)"))
                .hasSize(1);
        container.configuration("stores~orders").delete();
        Background.until(() -> Container.health("orders").isEmpty());
    }

    @Test
    void theDefaultStoreCanBeMadeToWaitForItsConfiguration() throws Exception {
        container.with("dev.coppice.awaitConfiguration", "true").start().installMonitoredStore();
        assertThat(container.has(Store.class)).isFalse();
        assertThat(Container.health("default")).isEqualTo("the store 'default' waits for its configuration");

        container.configure("store", "folder=" + folder);

        assertThat(container.service(Store.class).settings()).containsEntry("store.folder", folder.toString());
    }

    @Test
    void turningFromAFolderWithDataToAnEmptyOneIsNeverSilent() throws Exception {
        Path first = folder.resolve("first");
        Path second = folder.resolve("second");
        container.start().configure("store", "folder=" + first);
        container.installMonitoredStore();
        container.service(Store.class).put(NODE, "v", 1);

        container.configure("store", "folder=" + second);
        Background.until(() -> Container.health("default").endsWith("will open " + second + " at its next start"));
        String warning = "the store 'default' started empty on " + second + ", but had data in " + first;
        for (int start = 0; start < 2; start++) {
            container.restart("coppice-mvcc");
            assertThat(Container.health("default")).isEqualTo(warning);
        }
        assertThat(log.warnings()).contains(warning);

        container.bundle("coppice-mvcc").stop();
        container.configuration("store").delete();
        container.bundle("coppice-mvcc").start();
        assertThat(container.has(Store.class)).isFalse();
        assertThat(Container.health("default")).contains("its data is in " + first);

        container.configure("store", "folder=" + first);
        assertThat(container.service(Store.class).get(NODE).exists()).isTrue();
        Background.until(() -> Container.health("default").equals("ok"));
    }

    @Test
    void theHealthCheckOfANamedStoreFailsForThatStoreAlone() throws Exception {
        container.start().configure("store", "storage=memory");
        container.configure("stores~orders", "storage=memory", "cache.heap=lots");
        container.installMonitoredStore();
        container.service(Store.class, "orders");
        container.service(Store.class, "default");

        Object orders = Container.call(container.serviceWhere("(hc.tags=coppice-orders)"), "execute");
        Object standard = Container.call(container.serviceWhere("(hc.tags=coppice-default)"), "execute");

        assertThat(Container.call(orders, "isOk")).isEqualTo(false);
        assertThat(orders.toString()).contains("cache.heap cannot be 'lots'");
        assertThat(Container.call(standard, "isOk")).isEqualTo(true);
    }

    @Test
    void aSecondConfigurationOfOneNameOpensNoStore() throws Exception {
        container.start().configure("store", "storage=memory");
        container.configure("stores~orders", "storage=memory");
        container.installMonitoredStore();
        Store first = container.service(Store.class, "orders");

        container.configure("stores~again", "name=orders", "storage=memory");

        Background.until(() -> Container.health("orders").contains("already opened a store of this name"));
        assertThat(container.context().getServiceReferences(Store.class, "(name=orders)"))
                .hasSize(1);
        assertThat(container.service(Store.class, "orders")).isSameAs(first);
    }

    private void assertBoundTo(Bundle application, String store) throws Exception {
        Background.until(() -> application.getRegisteredServices() != null);
        Supplier<?> bound =
                (Supplier<?>) container.context().getService(application.getRegisteredServices()[0]);
        assertThat(bound.get())
                .isEqualTo(List.of(container.service(Store.class, store), container.service(Queries.class, store)));
    }
}
