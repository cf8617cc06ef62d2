package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Stores;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Deadlines that pass while a transaction is under way. The background removal is refused, so that writers meet the expired nodes. */
class AddsAndDeadlinesTest {
    private static final Fqn SESSION = path("/session");
    private static final Fqn HITS = path("/session/hits");
    private static final Fqn MISSES = path("/session/misses");
    private static final Duration MINUTE = Duration.ofMinutes(1);

    private final AtomicReference<Instant> now = new AtomicReference<>(Instant.parse("2030-01-01T00:00:00Z"));

    @AutoClose
    private final MvccStore store = new MvccStore(
            new MemoryStorage(),
            new Mechanisms(new SwappableLockManager(new PerNodeLocks()), Stores.CYCLES, Stores.PREFETCH, now::get),
            Stores.settings());

    @BeforeEach
    void theSessionExpiresInAMinute() {
        store.intercept((tx, change) -> {
            if (Thread.currentThread().getName().equals("coppice-expiry")) {
                throw new WaitException("refused on purpose");
            }
        });
        List.of(SESSION, HITS, MISSES).forEach(path -> store.put(path, "n", 100));
        store.expire(SESSION, MINUTE);
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void allAddsBelowANodeThatExpiresBeforeTheCommitStartAfresh(Isolation isolation) {
        List<Fqn> removed = new ArrayList<>();
        store.intercept((tx, change) -> {
            if (change.after() == null) {
                removed.add(change.path());
            }
        });
        try (Transaction tx = store.begin(isolation)) {
            tx.add(HITS, "n", 1);
            tx.add(MISSES, "n", 2);
            advance(MINUTE);
            tx.commit();
        }

        assertThat(store.get(HITS).get("n")).isEqualTo(1L);
        assertThat(store.get(MISSES).get("n")).isEqualTo(2L);
        assertThat(removed).containsExactly(SESSION, HITS, MISSES);
    }

    @Test
    void anAddToAnExpiredNodeSurvivesAWriteBelowIt() {
        advance(MINUTE);

        store.update(tx -> {
            tx.add(SESSION, "n", 1);
            tx.put(HITS, "v", 1);
        });

        assertThat(store.get(SESSION).get("n")).isEqualTo(1L);
    }

    @Test
    void anAddDoesNotBringBackASubtreeThatItsTransactionExpiresAfterwards() {
        store.update(tx -> {
            tx.add(HITS, "n", 1);
            tx.expire(SESSION, Duration.ZERO);
        });

        assertThat(Stores.paths(store)).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void anAddDoesNotOutliveTheDeadlineThatItsTransactionSetBefore(Isolation isolation) {
        try (Transaction tx = store.begin(isolation)) {
            tx.expire(SESSION, Duration.ofSeconds(1));
            tx.add(HITS, "n", 1);
            advance(Duration.ofSeconds(2));
            tx.commit();
        }

        assertThat(Stores.paths(store)).isEmpty();
    }

    @Test
    void aSerializableAddDoesNotBringBackANodeThatItFoundAlive() {
        store.update(tx -> {
            if (tx.get(SESSION).exists()) {
                tx.add(HITS, "n", 1);
            }
            advance(MINUTE);
        });

        assertThat(Stores.paths(store)).isEmpty();
    }

    @Test
    void aSerializableAddStartsAfreshOnANodeThatItFoundExpired() {
        advance(MINUTE);
        try (Transaction tx = store.begin(Isolation.SERIALIZABLE)) {
            assertThat(tx.get(SESSION).exists()).isFalse();
            tx.add(SESSION, "n", 1);
            tx.commit();
        }

        assertThat(store.get(SESSION).get("n")).isEqualTo(1L);
    }

    @Test
    void aWriteThatWaitedForTheLockOfANodeThatExpiredMeanwhileStartsAfresh() {
        CompletableFuture<Void> put;
        try (Transaction holder = store.begin()) {
            holder.getForUpdate(SESSION);
            put = CompletableFuture.runAsync(() -> store.put(SESSION, "user", "bob"));
            Background.until(holder::isBlockingOthers);
            holder.expire(SESSION, Duration.ZERO);
            holder.commit();
        }
        put.join();

        assertThat(store.get(SESSION).attributes()).isEqualTo(Map.of("user", "bob"));
    }

    @Test
    void aLateRenewalConflictsAlsoIfItsTransactionFirstShortenedTheDeadline() {
        try (Transaction late = store.begin()) {
            late.expire(SESSION, Duration.ofSeconds(30));
            late.clearDeadline(SESSION);
            advance(MINUTE);

            assertThatThrownBy(late::commit).isInstanceOf(ConflictException.class);
        }
    }

    private void advance(Duration time) {
        now.updateAndGet(before -> before.plus(time));
    }
}
