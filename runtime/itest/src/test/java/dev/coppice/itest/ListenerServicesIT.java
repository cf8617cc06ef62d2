package dev.coppice.itest;

import static dev.coppice.store.CommitListener.STORE;
import static dev.coppice.store.CommitListener.SUBTREE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.CommitListener;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.support.osgi.Dictionaries;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.osgi.framework.ServiceEvent;
import org.osgi.framework.ServiceRegistration;

/** Commit listeners as whiteboard services. */
class ListenerServicesIT {
    @RegisterExtension
    final Container container = new Container();

    private final List<String> heard = new CopyOnWriteArrayList<>();

    @BeforeEach
    void startContainer() throws Exception {
        container.start().configure("store", "storage=memory");
    }

    @Test
    void aServiceHearsOnlyItsSubtreeOfItsStoreAndOnlyIfItNamesOne() throws Exception {
        container.install(Container.STORE);
        container.configure("stores~orders", "name=orders", "storage=memory");
        Store main = container.service(Store.class);
        Store orders = container.service(Store.class, "orders");
        List<ServiceRegistration<?>> services = List.of(
                register("default", Map.of(SUBTREE, "/a")),
                register("orders", Map.of(SUBTREE, "/a", STORE, "orders")),
                register("unasked", Map.of()),
                register("malformed", Map.of(SUBTREE, "a")));

        touch(main, "/a", "/b");
        touch(orders, "/a/x", "/b");
        services.forEach(ServiceRegistration::unregister);

        assertThat(heard).containsExactlyInAnyOrder("default /a", "orders /a", "orders /a/x");
    }

    @Test
    void aServiceFollowsAChangeOfItsSubtreeAndHearsNothingOnceItHasGone() throws Exception {
        container.install(Container.STORE);
        Store store = container.service(Store.class);
        ServiceRegistration<?> witness = register("witness", Map.of(SUBTREE, "/last"));
        ServiceRegistration<?> service = register("one", Map.of(SUBTREE, "/a"));

        touch(store, "/a", "/b");
        service.setProperties(Dictionaries.of(Map.of(SUBTREE, "/b")));
        touch(store, "/a", "/b");
        service.unregister();
        touch(store, "/b", "/last");
        witness.unregister();

        assertThat(heard).containsExactly("one /a", "one /b", "witness /last");
    }

    @Test
    void aServiceThatIsThereFirstHearsACommitMadeAsTheStoreAppears() throws Exception {
        ServiceRegistration<?> service = register("early", Map.of(SUBTREE, "/"));
        container
                .context()
                .addServiceListener(
                        event -> {
                            if (event.getType() == ServiceEvent.REGISTERED) {
                                touch((Store) container.context().getService(event.getServiceReference()), "/first");
                            }
                        },
                        "(objectClass=" + Store.class.getName() + ")");

        container.install(Container.STORE);
        Background.until(() -> !heard.isEmpty());
        service.unregister();

        assertThat(heard).containsExactly("early /first");
    }

    @Test
    void aServiceThatGoesWhileItsSubtreeIsBeingChangedHearsNoMore() throws Exception {
        container.install(Container.STORE);
        Store store = container.service(Store.class);
        Gate slow = new Gate();
        ServiceRegistration<?> witness = register("witness", Map.of(SUBTREE, "/last"));
        ServiceRegistration<?> service = register("one", Map.of(SUBTREE, "/a"), slow);
        touch(store, "/a");
        slow.awaitArrival();

        Background<?> change = Background.run(() -> service.setProperties(Dictionaries.of(Map.of(SUBTREE, "/b"))))
                .untilParked();
        Background<?> removal = Background.run(service::unregister).untilParked();
        slow.open();
        change.join();
        removal.join();
        touch(store, "/b", "/last");
        witness.unregister();

        assertThat(heard).containsExactly("one /a", "witness /last");
    }

    @ParameterizedTest
    @ValueSource(strings = {"service", "store", "framework"})
    void queuedCommitsAreHeardWhenSomethingStops(String stopped) throws Exception {
        container.install(Container.STORE);
        Gate slow = new Gate();
        ServiceRegistration<?> service = register("slow", Map.of(SUBTREE, "/"), slow);
        touch(container.service(Store.class), "/a", "/b", "/c");
        slow.awaitArrival();

        Background<List<String>> stopping = Background.call(() -> {
            switch (stopped) {
                case "service" -> service.unregister();
                case "store" -> container.bundle("coppice-mvcc").stop();
                default -> container.stopFramework();
            }
            return List.copyOf(heard);
        });
        Background.until(ListenerServicesIT::somebodyWaitsForListeners);
        slow.open();

        assertThat(stopping.join()).containsExactly("slow /a", "slow /b", "slow /c");
    }

    private ServiceRegistration<?> register(String label, Map<String, String> properties) {
        return register(label, properties, () -> {});
    }

    private ServiceRegistration<?> register(String label, Map<String, String> properties, Runnable beforeEachCommit) {
        CommitListener listener = (commit, changes) -> {
            beforeEachCommit.run();
            changes.forEach(change -> heard.add(label + " " + change.path()));
        };
        return container.context().registerService(CommitListener.class, listener, Dictionaries.of(properties));
    }

    /** The framework stops on a thread of its own. */
    private static boolean somebodyWaitsForListeners() {
        return Thread.getAllStackTraces().values().stream()
                .flatMap(Arrays::stream)
                .anyMatch(frame -> frame.getMethodName().equals("awaitOneDelivery"));
    }

    private static void touch(Store store, String... paths) {
        for (String path : paths) {
            store.add(Fqn.parse(path), "writes", 1);
        }
    }
}
