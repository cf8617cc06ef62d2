package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.Storage;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class BackwardScansTest {
    private static final Fqn LIST = path("/list");

    private final SteeredStorage storage = new SteeredStorage(new MemoryStorage());

    @AutoClose
    private final MvccStore store = Stores.on(storage);

    @BeforeEach
    void fill() {
        store.update(tx -> IntStream.range(0, 5000).forEach(i -> tx.put(item(i), "v", i)));
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void aBackwardScanIsTheForwardOneReversedBesideOthersAndOwnWrites(Isolation isolation) {
        try (Transaction tx = store.begin(isolation)) {
            tx.root();
            store.update(other -> {
                IntStream.range(0, 700).forEach(i -> other.remove(item(7 * i)));
                IntStream.range(0, 700).forEach(i -> other.put(item(7 * i + 1), "v", -1));
                other.put(item(9000), "v", 1);
            });
            tx.remove(item(4998 - 2));
            tx.put(item(8000).child("deep").child("deeper"), "v", 1);
            tx.put(item(2).child("deep"), "v", 1);

            for (Nodes nodes :
                    List.of(tx.children(LIST), tx.children(LIST, "00100", "04000"), tx.walk(LIST), tx.walk(Fqn.ROOT))) {
                List<String> expected = describe(nodes);
                Collections.reverse(expected);
                assertThat(describe(nodes.reversed())).isEqualTo(expected);
                assertThat(describe(nodes.reversed().reversed())).isEqualTo(describe(nodes));
            }
        }
    }

    @Test
    void theLastChildrenTakeOneScan() {
        AtomicInteger scans = new AtomicInteger();
        storage.beforeScan = scans::incrementAndGet;

        assertThat(store.children(LIST).reversed().stream().limit(2).map(Node::name))
                .containsExactly("04999", "04998");
        assertThat(scans).hasValue(1);
    }

    @Test
    void aSerializableBackwardScanDependsOnTheEndThatItReadAndNotOnTheStart() {
        try (Transaction unaffected = readingTheLast("a");
                Transaction overtaken = readingTheLast("b")) {
            store.put(item(0), "v", -1);
            unaffected.commit();
            store.put(item(5000), "v", 5000);

            assertThatThrownBy(overtaken::commit).isInstanceOf(ConflictException.class);
        }
    }

    @Test
    void aStorageThatOnlyScansForwardsGivesBackwardPagesOfBoundedSize() {
        store.update(tx -> IntStream.range(0, 4).forEach(i -> tx.put(path("/large/" + i), "v", new byte[400_000])));
        Storage forwardOnly = (Storage) Proxy.newProxyInstance(
                Storage.class.getClassLoader(),
                new Class<?>[] {Storage.class},
                (proxy, method, arguments) -> method.isDefault()
                        ? InvocationHandler.invokeDefault(proxy, method, arguments)
                        : method.invoke(storage, arguments));

        assertThat(forwardOnly
                        .scanBackward(path("/large/0"), path("/large/9"), 10)
                        .nodes())
                .hasSize(2);
        try (MvccStore old = Stores.on(forwardOnly)) {
            assertThat(describe(old.children(LIST).reversed()))
                    .isEqualTo(describe(store.children(LIST).reversed()));
        }
    }

    private Transaction readingTheLast(String name) {
        Transaction tx = store.begin(Isolation.SERIALIZABLE);
        tx.put(
                Fqn.of(name),
                "last",
                tx.children(LIST).reversed().iterator().next().name());
        return tx;
    }

    private static List<String> describe(Nodes nodes) {
        return nodes.stream()
                .map(node -> node + " " + node.attributes())
                .collect(Collectors.toCollection(ArrayList::new));
    }

    private static Fqn item(int number) {
        return LIST.child(String.format(Locale.ROOT, "%05d", number));
    }
}
