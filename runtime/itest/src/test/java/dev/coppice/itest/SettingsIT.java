package dev.coppice.itest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.cycle.CycleManager;
import dev.coppice.lock.LockManager;
import dev.coppice.query.Queries;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.support.osgi.Dictionaries;
import dev.coppice.testing.Background;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsIT {
    @TempDir
    Path folder;

    @RegisterExtension
    final Container container = new Container();

    @RegisterExtension
    final Log log = new Log();

    @RegisterExtension
    final Launch coppice = new Launch(() -> folder);

    @Test
    void keysIgnoreLetterCaseAndValuesMayBeOfAnyType() throws Exception {
        container
                .start()
                .configuration("store")
                .update(Dictionaries.of(Map.of(
                        "Storage",
                        new String[] {"memory"},
                        "CACHE.HEAP",
                        "64 MiB",
                        "historylimit",
                        2_097_152L,
                        "transactionLimit",
                        33_554_432.0,
                        "isolation",
                        List.of("serializable"),
                        "readonly",
                        false)));
        container.configuration("cycle").update(Dictionaries.of(Map.of("Limit", new int[] {99}, "STRATEGY", "mini")));
        container.installMonitoredStore();

        assertThat(container.service(Store.class).settings())
                .containsAllEntriesOf(Map.of(
                        "store.storage", "memory",
                        "store.cache.heap", "64m",
                        "store.historyLimit", "2m",
                        "store.transactionLimit", "32m",
                        "store.isolation", "SERIALIZABLE"));
        assertThat(container.service(CycleManager.class).status().limit()).isEqualTo(99);
        assertThat(container.service(CycleManager.class).status().strategy()).isEqualTo("mini");
        assertThat(Container.figure("type=Status", "health")).isEqualTo("ok");
        assertThat(log.warnings()).isEmpty();
    }

    @Test
    void aBadTuningValueOrAnUnknownKeyIsReportedAndTheOthersApply() throws Exception {
        container.start().configure("store", "storage=memory", "cache.heap=lots", "durabilty=write", "historyLimit=3m");
        container.configure("lock", "timeout=soon", "strategy=striped");
        container.installMonitoredStore();

        Store store = container.service(Store.class);
        assertThat(store.settings())
                .containsEntry("store.cache.heap", "auto")
                .containsEntry("store.historyLimit", "3m");
        assertThat(container.service(LockManager.class).status().strategy()).isEqualTo("striped");
        String[] mistakes = {
            "store.cache.heap cannot be 'lots'", "did you mean store.durability?", "lock.timeout cannot be 'soon'"
        };
        assertThat(Container.figure("type=Status", "health")).asString().contains(mistakes);
        assertThat(String.join("\n", log.warnings())).contains(mistakes);

        container.configure("store", "storage=memory", "cache.heap=4m", "historyLimit=-1", "isolation=none");

        Background.until(() -> Container.health("default").contains("will not open at its next start"));
        assertThat(store.settings()).containsEntry("store.cache.heap", "4m").containsEntry("store.historyLimit", "3m");
    }

    @Test
    void aBadValueOfAnEssentialSettingKeepsTheStoreShut() throws Exception {
        container.start().configure("store", "storage=tape");
        container.installMonitoredStore();
        assertThat(Container.health("default")).contains("waits for a storage named 'tape'");

        for (Map.Entry<String, ?> bad : List.of(
                Map.entry("isolation", "none"),
                Map.entry("readOnly", "perhaps"),
                Map.entry("folder", "a\0b"),
                Map.entry("cluster.url", List.of("one", "two")))) {
            container
                    .configuration("store")
                    .update(Dictionaries.of(Map.of("storage", "memory", bad.getKey(), bad.getValue())));
            Background.until(() -> Container.health("default").contains("cannot open: store." + bad.getKey()));
            assertThat(container.has(Store.class)).isFalse();
        }
    }

    @Test
    void aStrategyThatIsNotThereYetIsNoWarning() throws Exception {
        container.start().configure("store", "storage=memory");
        container.configure("lock", "strategy=one-big");
        container.installMonitoredStore();
        assertThat(Container.figure("type=Status", "health")).asString().contains("one-big");

        container.install(List.of("coppice-example-lock-strategy"));

        assertThat(container.service(LockManager.class).status().strategy()).isEqualTo("one-big");
        assertThat(Container.figure("type=Status", "health")).isEqualTo("ok");
        assertThat(log.warnings()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"postgres://127.0.0.1/app", "jdbc:postgresql://127.0.0.1:port/app"})
    void aMalformedUrlKeepsTheStoreShutAndItsHealthSaysWhy(String url) throws Exception {
        container.start().configure("store", "storage=postgres");
        container.configure("cluster", "url=" + url);
        container.installMonitoredStore();
        container.install(List.of("postgresql", "HikariCP", "coppice-cluster"));

        Background.until(() -> Container.health("default").contains("cluster.url must look like"));
        assertThat(container.has(Store.class)).isFalse();

        container.configure("cluster", "url=" + url, "schema=no good");

        Background.until(() -> Container.health("default").contains("cluster.schema cannot be 'no good'"));

        container.configure("cluster", "schema=good");

        Background.until(() -> Container.health("default").contains("waits for a storage named 'postgres'"));
    }

    @Test
    void theMetatypeServiceDescribesEachKeyOfTheDefaultStoreAndOfNamedOnes() throws Exception {
        container.start().configure("store", "storage=memory");
        container.install(List.of("org.osgi.service.log", "org.apache.felix.metatype"));
        container.install(Container.STORE);
        List<String> keys = container.service(Store.class).settings().keySet().stream()
                .map(key -> key.substring("store.".length()))
                .toList();

        Object information = Container.call(
                container.serviceWhere("(objectClass=org.osgi.service.metatype.MetaTypeService)"),
                "getMetaTypeInformation",
                container.bundle("coppice-mvcc"));

        assertThat((String[]) Container.call(information, "getFactoryPids")).containsExactly("dev.coppice.stores");
        for (String pid : List.of("dev.coppice.store", "dev.coppice.stores")) {
            Object definition = Container.call(information, "getObjectClassDefinition", pid, null);
            List<Object> described = new ArrayList<>();
            for (Object attribute : (Object[]) Container.call(definition, "getAttributeDefinitions", -1)) {
                described.add(Container.call(attribute, "getID"));
            }
            assertThat(described).as(pid).containsAll(keys);
        }
    }

    @Test
    void theLaunchersConfFolderTakesNamedStoresAndUsersPids() throws Exception {
        Path conf = Files.createDirectories(folder.resolve("data/conf"));
        Path orders = Files.writeString(conf.resolve("dev.coppice.stores-orders.cfg"), "Durability = write\n");
        Files.writeString(conf.resolve("org.example.greeter.cfg"), "greeting = hello\n");
        TestBundle.write(
                folder.resolve("data/bundles"),
                "org.example.greeter",
                Greeter.class,
                TestBundle.references("(name=orders)"));

        Launch.Running shell = coppice.start("--data", "data");
        assertThat(shell.ask("store:put /a v=default; store:use orders; store:get /greeting text"))
                .isEqualTo("hello");
        assertThat(shell.ask("coppice:config store.folder"))
                .isEqualTo(folder.toRealPath().resolve("data/stores/orders").toString());
        assertThat(shell.ask("coppice:config store.durability sync; coppice:config store.folder moved; echo set"))
                .isEqualTo("set");
        assertThat(orders).hasContent("durability = sync\nfolder = moved\n");
        Files.writeString(conf.resolve("org.example.greeter.cfg"), "greeting = goodbye\n");
        Files.writeString(conf.resolve("dev.coppice.stores-later.cfg"), "storage = memory\n");
        Background.until(() -> shell.ask("store:get /greeting text").equals("goodbye"));
        shell.process().getOutputStream().close();
        assertThat(shell.process().waitFor()).isZero();

        Launch.Result next =
                coppice.run("--data", "data", "-c", "store:get /a v; store:use later; coppice:config store.storage");
        assertThat(next.lines()).containsExactly("default", "memory");
        assertThat(next.err()).contains("the store 'orders' started empty on");
    }

    /** An application with a configuration of its own. */
    public static final class Greeter {
        Store store;
        Queries queries;

        public void activate(Map<String, Object> properties) {
            store.put(Fqn.of("greeting"), "text", properties.get("greeting"));
        }
    }
}
