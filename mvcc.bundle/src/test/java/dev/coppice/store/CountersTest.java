package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.Commit;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.testing.Background;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class CountersTest {
    private static final Fqn A = path("/counters/a");
    private static final Fqn B = path("/counters/b");

    private final SteeredStorage storage = new SteeredStorage(new MemoryStorage());

    @AutoClose
    private final MvccStore store = Stores.on(storage);

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void openTransactionsAddInOppositeOrdersWithNoWaitAndNoConflict(Isolation isolation) {
        try (Transaction first = store.begin(isolation);
                Transaction second = store.begin(isolation)) {
            first.put(
                    path("/first"),
                    "v",
                    first.get(path("/counters")).attributes().size());
            second.put(path("/second"), "v", 1);
            first.add(A, "n", 1);
            second.add(B, "n", 10);
            first.add(B, "n", 100);
            second.add(A, "n", 1000);
            first.commit();
            second.commit();
        }

        assertThat(store.get(A).getLong("n")).isEqualTo(1001);
        assertThat(store.get(B).getLong("n")).isEqualTo(110);
    }

    @Test
    void addsOfManyThreadsAllCountAndNoneIsRetried() {
        Background.inParallel(4, thread -> {
            for (int i = 0; i < 1000; i++) {
                store.update(tx -> {
                    tx.add(thread % 2 == 0 ? A : B, "n", 1);
                    tx.add(thread % 2 == 0 ? B : A, "n", 1);
                });
            }
        });

        assertThat(List.of(store.get(A).getLong("n"), store.get(B).getLong("n")))
                .containsOnly(4000L);
        assertThat(store.statistics()).containsEntry("retries", 0L);
    }

    @Test
    void aTransactionSeesItsOwnAddsWhicheverWayItReads() {
        List<Function<Transaction, Node>> reads = List.of(
                tx -> tx.get(A),
                tx -> tx.getForUpdate(A),
                tx -> tx.children(A.parent()).iterator().next(),
                tx -> tx.walk(Fqn.ROOT).reversed().iterator().next());
        for (Function<Transaction, Node> read : reads) {
            try (Transaction tx = store.begin(Isolation.SERIALIZABLE)) {
                tx.add(A, "n", 2);
                Node counter = read.apply(tx);
                tx.add(A, "n", 3);

                assertThat(counter.getLong("n")).isEqualTo(5);
            }
        }
    }

    @Test
    void aSerializableReadOfACounterStillConflictsWithAnotherAdd() {
        store.put(A, "n", 0);
        try (Transaction tx = store.begin(Isolation.SERIALIZABLE)) {
            tx.put(path("/report"), "n", tx.get(A).getLong("n"));
            tx.add(A, "n", 1);
            store.add(A, "n", 1);

            assertThatThrownBy(tx::commit).isInstanceOf(ConflictException.class);
        }
    }

    @Test
    void addsTakeTheirPlaceAmongOtherWritesAndSavepoints() {
        store.update(tx -> {
            tx.add(A, "n", 1);
            Savepoint one = tx.savepoint();
            tx.add(A, "n", 10);
            assertThat(tx.get(A).getLong("n")).isEqualTo(11);
            tx.rollback(one);
            tx.add(B, "n", 5);
            tx.put(B, "n", 7);
            tx.add(B, "n", 1);
            tx.add(path("/gone/c"), "n", 1);
            tx.remove(path("/gone"));
            tx.add(path("/from/c"), "n", 3);
            tx.move(path("/from"), path("/to"));
        });

        assertThat(Stores.paths(store)).containsExactly("/counters", "/counters/a", "/counters/b", "/to", "/to/c");
        assertThat(Stream.of(A, B, path("/to/c")).map(path -> store.get(path).getLong("n")))
                .containsExactly(1L, 8L, 3L);
    }

    @Test
    void sumsAreExactAndKeepTheirType() {
        store.put(A, Map.of("long", Long.MAX_VALUE, "decimal", new BigDecimal("0.10"), "double", 0.5, "small", 1));
        store.update(tx -> {
            tx.add(A, "long", 1);
            tx.add(A, "decimal", 0.2);
            tx.add(A, "double", 1);
            tx.add(A, "small", (short) -3);
        });

        assertThat(store.get(A).attributes())
                .isEqualTo(Map.of(
                        "long",
                        new BigDecimal("9223372036854775808"),
                        "decimal",
                        new BigDecimal("0.30"),
                        "double",
                        1.5,
                        "small",
                        -2L));
    }

    @Test
    void whatCannotBeAddedIsRefusedAndChangesNothing() {
        store.put(A, Map.of("text", "1", "huge", new BigDecimal("1e999999999")));

        assertThatThrownBy(() -> store.add(A, "text", 1))
                .hasMessageContainingAll("'text'", "/counters/a", "not a number");
        assertThatThrownBy(() -> store.add(A, "huge", 1)).hasMessageContaining("digits");
        assertThatThrownBy(() -> store.add(A, "n", Double.NaN)).isInstanceOf(IllegalArgumentException.class);
        assertThat(store.get(A).version()).isOne();
    }

    @Test
    void interceptorsSeeTheNewestStateAndWhatTheyWriteDoesNotConflict() {
        store.intercept("sum", (tx, rule, change) -> {
            Fqn mirror = path("/mirror");
            long delta = (Long) change.after().get("n")
                    - (change.before() == null ? 0 : (Long) change.before().get("n"));
            tx.put(mirror, "n", tx.get(mirror).getLong("n") + delta);
        });
        store.put(path("/mirror"), "n", 0);
        store.update(tx -> tx.rules().put("sum", "all", A.parent()));
        try (Transaction tx = store.begin(Isolation.SERIALIZABLE)) {
            tx.add(A, "n", 1);
            store.add(A, "n", 10);
            tx.commit();
        }

        assertThat(store.get(path("/mirror")).getLong("n")).isEqualTo(11);
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void anAddThatAnotherRuntimeOvertakesIsMadeAgainAndItsParticipantsAreAskedOnce(Isolation isolation) {
        store.put(A, "n", 0);
        AtomicInteger asked = new AtomicInteger();
        AtomicInteger overtaken = new AtomicInteger();
        storage.beforeCommit = batch -> {
            if (!batch.isEmpty() && overtaken.incrementAndGet() <= 6) {
                Commit.Write write =
                        new Commit.Write(Commit.Kind.UPDATE, A, AttributeCodec.encode("n", 100 * overtaken.get()));
                batch.follow(new Commit(1L + overtaken.get(), List.of(write)));
            }
        };
        try (Transaction tx = store.begin(isolation)) {
            tx.enlist(new Participant() {
                @Override
                public void beforeCommit() {
                    asked.incrementAndGet();
                }

                @Override
                public void ended(boolean committed) {}
            });
            tx.add(A, "n", 1);
            tx.commit();
        }

        assertThat(store.get(A).getLong("n")).isEqualTo(601);
        assertThat(asked).hasValue(1);
    }

    @Test
    void aSequenceGivesRisingNamesFromOneWhateverBecomesOfTheTransaction() {
        try (Transaction rolledBack = store.begin()) {
            assertThat(rolledBack.nextName("orders")).isEqualTo("0000000000000000001");
        }
        assertThat(store.<String>serialize("lock", tx -> tx.nextName("orders"))).isEqualTo("0000000000000000002");
        assertThat(store.nextName("invoices")).isEqualTo("0000000000000000001");
        assertThat(Stream.generate(() -> store.nextName("orders")).limit(5000).toList())
                .isSorted()
                .doesNotHaveDuplicates();
        assertThat(storage.syncs.get())
                .isEqualTo(store.statistics().get("commits").intValue())
                .isLessThan(20);
    }

    @Test
    void aSequenceGivesNoNameTwiceAcrossThreadsReopeningsAndBackups(@TempDir Path folder) {
        Set<String> names = ConcurrentHashMap.newKeySet();
        Background.inParallel(4, thread -> {
            List<String> own =
                    Stream.generate(() -> store.nextName("s")).limit(3000).toList();
            assertThat(own).isSorted();
            names.addAll(own);
        });
        store.backup(folder.resolve("backup"));
        store.close();

        assertThat(names).hasSize(12_000);
        try (MvccStore reopened = Stores.on(storage);
                MvccStore restored = Stores.inMemory()) {
            restored.restore(folder.resolve("backup"));
            assertThat(reopened.nextName("s"))
                    .isGreaterThan(Collections.max(names))
                    .isEqualTo(restored.nextName("s"));
        }
    }

    @Test
    void aMoveTakesPendingAddsAlongAndIsRefusedOntoANodeThatAnAddCreates() {
        store.put(A, "n", 1);
        store.update(tx -> {
            tx.add(A, "n", 2);
            tx.add(path("/taken"), "n", 5);
            assertThatThrownBy(() -> tx.move(A.parent(), path("/taken"))).hasMessageContaining("which exists");

            tx.move(A.parent(), path("/moved"));
        });

        assertThat(store.get(path("/moved/a")).getLong("n")).isEqualTo(3);
        assertThat(store.get(A).exists()).isFalse();
    }
}
