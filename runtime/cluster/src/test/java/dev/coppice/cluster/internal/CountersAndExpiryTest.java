package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.query.Definition;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.testing.Background;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Adds, sequences and deadlines on two runtimes whose locks do not bind each other. */
class CountersAndExpiryTest {
    private static final Fqn TOP = Fqn.of("t");

    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    @Test
    void addsOfTwoRuntimesToAnIndexedAttributeAllCommitAtTheFirstTry() {
        List<Member> members = List.of(SERVER.member(), SERVER.member());
        members.get(0).startQueries().create(new Definition.Index("by_n", TOP, "n", false));
        members.get(1).store.refresh();
        members.get(1).startQueries();

        Background.inParallel(4, thread -> {
            for (int i = 0; i < 25; i++) {
                try (Transaction tx = members.get(thread % 2).store.begin(Isolation.SERIALIZABLE)) {
                    tx.add(TOP.child("a"), "n", 1);
                    tx.commit();
                }
            }
        });

        Store store = members.get(0).store;
        store.refresh();
        assertThat(store.get(TOP.child("a")).getLong("n")).isEqualTo(100);
        assertThat(store.check().problems()).isEmpty();
    }

    @Test
    void namesRiseAcrossRuntimes() {
        List<Store> stores = List.of(SERVER.member().store, SERVER.member().store);

        assertThat(IntStream.range(0, 12)
                        .mapToObj(i -> stores.get(i / 3 % 2).nextName("orders"))
                        .toList())
                .isSorted()
                .doesNotHaveDuplicates();
    }

    @Test
    void aNodeExpiresOnceThoughBothRuntimesSeeItsDeadline() {
        List<Member> members = List.of(SERVER.member(), SERVER.member());
        Store first = members.get(0).store;
        Store second = members.get(1).store;
        first.put(Fqn.of("stats"), "gone", 0);
        members.get(0)
                .startQueries()
                .create(new Definition.Trigger(
                        "tally", TOP, "if (after == null) { put('/stats', 'gone', get('/stats', 'gone') + 1) }"));
        second.refresh();
        members.get(1).startQueries();
        first.update(tx -> IntStream.range(0, 20).forEach(i -> tx.put(TOP.child("n" + i), "v", i)));

        first.update(tx -> IntStream.range(0, 20).forEach(i -> tx.expire(TOP.child("n" + i), Duration.ZERO)));
        second.refresh();

        assertThat(second.children(TOP)).isEmpty();
        Background.until(() -> second.children(Deadlines.QUEUE).count() == 0);
        assertThat(second.get(Fqn.of("stats")).getLong("gone")).isEqualTo(20);
    }
}
