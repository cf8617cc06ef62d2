package dev.coppice.itest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.query.Definition;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.support.osgi.Dictionaries;
import dev.coppice.testing.Background;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.osgi.framework.Bundle;
import org.osgi.framework.wiring.BundleWiring;
import org.osgi.framework.wiring.FrameworkWiring;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;

class ContainersIT {
    private static final List<String> ALL = Stream.of(
                    Container.STORE, Container.DISK, Container.QUERY, List.of("coppice-example-devices"))
            .flatMap(List::stream)
            .toList();
    private static final Fqn LAMP = Fqn.of("devices", "lamp");

    @TempDir
    Path folder;

    @RegisterExtension
    final Container container = new Container();

    @ParameterizedTest
    @CsvSource({
        "cycle, dev.coppice.cycle.CycleManager",
        "prefetch, dev.coppice.prefetch.PrefetchService",
        "metadata, dev.coppice.metadata.MetaObjectRegistry",
        "cycle prefetch mvcc, dev.coppice.lock.LockManager"
    })
    void aMechanismRunsWithOnlyWhatItDeclares(String bundles, String type) throws Exception {
        List<Bundle> installed = container
                .isolated()
                .start()
                .install(Arrays.stream(bundles.split(" "))
                        .map(name -> "coppice-" + name)
                        .toList());
        Bundle bundle = installed.get(installed.size() - 1);
        Object service =
                bundle.getBundleContext().getService(bundle.getBundleContext().getServiceReference(type));
        assertThat(bundle.loadClass(type).getMethod("status").invoke(service).toString())
                .containsPattern("strategies=\\[\\S+, \\S+]");
        assertThat(bundle.adapt(BundleWiring.class).getRequiredWires("osgi.wiring.package"))
                .allMatch(wire -> wire.getCapability()
                        .getAttributes()
                        .get("osgi.wiring.package")
                        .toString()
                        .matches("(javax?|org\\.osgi|dev\\.coppice)\\..*"));
    }

    @Test
    void theRegistryServesAWhiteboardLoaderWithNoOtherBundle() throws Exception {
        container.start().install(List.of("coppice-metadata"));
        container
                .context()
                .registerService(
                        MetaLoader.class,
                        new MetaLoader<String>() {
                            @Override
                            public String kind() {
                                return "word";
                            }

                            @Override
                            public String load(String name, Dependencies dependencies) {
                                return name + "!";
                            }
                        },
                        null);
        try (LockHolder holder =
                container.service(MetaObjectRegistry.class).attach("test").newLockHolder("test")) {
            assertThat(holder.lookup(new MetaName("word", "ash")).value(String.class))
                    .isEqualTo("ash!");
        }
    }

    @ParameterizedTest
    @EnumSource
    void bundlesStopAndStartInAnyOrder(Container.Kind framework) throws Exception {
        container.start(framework);
        container.configure("store", "folder=" + folder);
        List<Bundle> bundles = container.install(ALL);
        Random random = new Random(1);
        for (int round = 0; round < 6; round++) {
            String address = "0a:1b:2c:3d:4e:0" + round;
            Background.until(
                    () -> container.service(Queries.class).definitions().size() == 2);
            container.service(Store.class).put(LAMP, "address", address);
            Collections.shuffle(bundles, random);
            for (Bundle bundle : bundles) {
                bundle.stop();
            }
            Collections.shuffle(bundles, random);
            for (Bundle bundle : bundles) {
                bundle.start();
            }
            assertThat(container
                            .service(Queries.class)
                            .count(Query.from("/devices").where("address == $a").with("a", address)))
                    .isEqualTo(1);
        }
        assertThat(container.service(Store.class).check().problems()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    @EnabledOnOs(architectures = {"amd64", "x86_64", "aarch64"})
    @EnabledForJreRange(max = JRE.JAVA_23)
    void theDiskBundleFindsWhatItsFasterLz4Needs(Container.Kind framework) throws Exception {
        container.start(framework);
        container.configure("store", "folder=" + folder);
        container.install(ALL);

        assertThat(container.service(Store.class).statistics()).containsEntry("disk.lz4.wordwise", 1L);
    }

    @Test
    void everyBundleStartsOnOsgiRelease7() throws Exception {
        container
                .isolated()
                .with("org.apache.felix.http.enable", "false")
                .start(Container.Kind.FELIX_6)
                .configure("store", "folder=" + folder);
        assertThat(container.context().getBundle(0).getVersion().getMajor()).isEqualTo(6);
        container.install(Stream.concat(
                        ALL.stream(),
                        Stream.of(
                                "slf4j-api",
                                "org.apache.felix.healthcheck.api",
                                "coppice-monitor",
                                "postgresql",
                                "HikariCP",
                                "coppice-cluster",
                                "jackson-core",
                                "fastcsv",
                                "coppice-transfer",
                                "org.apache.felix.gogo.runtime",
                                "coppice-shell"))
                .toList());

        Background.until(() -> Container.health("default").equals("ok"));
        assertThat(container.context().getAllServiceReferences(null, "(osgi.command.scope=device)"))
                .hasSize(1);
        assertThat(container.context().getAllServiceReferences(null, "(osgi.command.scope=store)"))
                .isNotEmpty();

        for (String artifact : List.of(
                "org.apache.felix.http.servlet-api",
                "commons-io",
                "commons-fileupload",
                "org.apache.felix.http.jetty",
                "org.apache.felix.webconsole")) {
            container.installAndStart(Checkout.fetched(artifact));
        }
        container.installAndStart(Checkout.consoleJar("coppice-console"));
        assertThat(container.serviceWhere("(felix.webconsole.label=coppice)")).isNotNull();
    }

    @Test
    void updatedBundlesLeaveNoClassLoaderAndNoThreadBehind() throws Exception {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        container.start().configure("store", "folder=" + folder, "cache.heap=0", "cache.offHeap=1m");
        List<Bundle> own = container.install(ALL).stream()
                .filter(bundle -> bundle.getSymbolicName().startsWith("dev.coppice"))
                .toList();
        List<WeakReference<ClassLoader>> loaders = new ArrayList<>();
        for (int round = 0; round < 20; round++) {
            useEverything(round);
            // The example alone at times: what compiled its function must let go of it while still running.
            List<Bundle> updated = round % 2 == 0 ? own : own.subList(own.size() - 1, own.size());
            for (Bundle bundle : updated) {
                loaders.add(new WeakReference<>(bundle.adapt(BundleWiring.class).getClassLoader()));
                bundle.update();
            }
            CountDownLatch refreshed = new CountDownLatch(1);
            container
                    .context()
                    .getBundle(0)
                    .adapt(FrameworkWiring.class)
                    .refreshBundles(updated, event -> refreshed.countDown());
            refreshed.await();
        }
        useEverything(20);
        Background.until(() -> {
            System.gc();
            return loaders.stream().allMatch(loader -> loader.refersTo(null));
        });
        for (Bundle bundle : own) {
            bundle.stop();
        }
        Background.until(() -> Thread.getAllStackTraces().keySet().stream()
                .noneMatch(
                        thread -> !before.contains(thread) && thread.getName().startsWith("coppice-")));
    }

    @Test
    void factoryConfigurationsGiveNamedStoresWithTheirOwnDefinitions() throws Exception {
        container.start().configure("store", "storage=memory");
        container.install(Container.STORE);
        container.install(Container.QUERY);
        Configuration orders = container
                .service(ConfigurationAdmin.class)
                .getFactoryConfiguration("dev.coppice.stores", "orders", "?");
        orders.update(Dictionaries.of(Map.of("name", "orders", "storage", "memory")));
        Background.until(() -> container
                        .context()
                        .getServiceReferences(Queries.class, "(name=orders)")
                        .size()
                == 1);
        Queries named = container
                .context()
                .getService(container
                        .context()
                        .getServiceReferences(Queries.class, "(name=orders)")
                        .iterator()
                        .next());

        named.create(new Definition.Function("f", List.of(), "'orders'"));
        container.service(Queries.class).create(new Definition.Function("f", List.of(), "'default'"));

        assertThat(List.of(named.call("f"), container.service(Queries.class).call("f")))
                .containsExactly("orders", "default");
        orders.delete();
        Background.until(() ->
                container.context().getServiceReferences(Store.class, null).size() == 1);
    }

    private void useEverything(int round) {
        Background.until(() -> container.service(Queries.class).definitions().size() == 2);
        Store store = container.service(Store.class);
        store.put(LAMP, "address", "0a:1b:2c:3d:4e:" + (10 + round));
        assertThat(container.service(Queries.class).count(Query.from("/devices").where("isAddress(address)")))
                .isEqualTo(1);
    }
}
