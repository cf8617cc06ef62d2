package dev.coppice.metadata.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.metadata.HolderInfo;
import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaChange;
import dev.coppice.metadata.MetaObject;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.metadata.ReferenceHolder;
import dev.coppice.testing.Background;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** Who waits for whom, and how each wait ends. */
class WaitsTest extends RegistryFixture {
    @Test
    void aWriterWaitsForReadersOfDependentsAndIsNotStarved() {
        LockHolder statement = ann.newLockHolder("report");
        statement.lookup(name("view"));
        Background<Object> writer =
                Background.run(() -> alter(bob, "inner", "2")).untilParked();
        Background<String> laterReader = Background.call(() -> use("outer")).untilParked();
        try (LockHolder again = ann.newLockHolder("one that the writer waits for anyway")) {
            assertThat(spell(again.lookup(name("inner")))).isEqualTo("inner1");
        }
        statement.close();
        writer.join();
        assertThat(laterReader.join()).isEqualTo("outer1(inner2)");
    }

    @Test
    void errorsNameTheHolderWhoCanBeKilled() {
        try (LockHolder statement = ann.newLockHolder("report")) {
            MetaObject view = statement.lookup(name("view"));
            assertThatThrownBy(() -> alter(ann, "inner", "2"))
                    .isInstanceOf(ObjectInUseException.class)
                    .hasMessageContainingAll("report", "same ann");
            registry.setTimeout(Duration.ofMillis(1));
            assertThatThrownBy(() -> alter(bob, "inner", "2"))
                    .hasMessageContainingAll("report", "timed out")
                    .matches(failure -> !isRetryable(failure));
            assertThat(registry.holders())
                    .singleElement()
                    .matches(info -> info.objects().size() == 3 && info.mode() == HolderInfo.Mode.READ);

            assertThat(registry.kill(statement.id())).isTrue();
            alter(bob, "inner", "2");
            assertThat(spell(view)).isEqualTo("view1(outer1(inner1))");
            assertThatThrownBy(() -> statement.lookup(name("view"))).hasMessageContaining("killed");
        }
    }

    @Test
    void twoWritersWhoWaitForEachOtherEndInAnError() {
        try (MetaChange first = ann.newChange("first");
                MetaChange second = bob.newChange("second")) {
            first.lock(name("inner"));
            second.lock(name("other"));
            Background<Object> waiting =
                    Background.run(() -> first.lock(name("other"))).untilParked();
            assertThatThrownBy(() -> second.lock(name("inner")))
                    .hasMessageContainingAll("deadlock", "first")
                    .matches(WaitsTest::isRetryable);
            second.rollback(0);
            waiting.join();
        }
    }

    @Test
    void aDeadlockThroughTwoStatementsIsFoundAndIsNotWorthRetrying() {
        try (LockHolder annsStatement = ann.newLockHolder("ann's");
                LockHolder bobsStatement = bob.newLockHolder("bob's")) {
            annsStatement.lookup(name("inner"));
            bobsStatement.lookup(name("other"));
            Background<Object> waiting =
                    Background.run(() -> alter(ann, "other", "2")).untilParked();
            assertThatThrownBy(() -> alter(bob, "inner", "2"))
                    .hasMessageContaining("deadlock")
                    .matches(failure -> !isRetryable(failure));
            assertThat(use("inner")).isEqualTo("inner1");
            bobsStatement.release();
            waiting.join();
        }
    }

    @Test
    void aLookupThatClosesADeadlockIsRetryable() {
        try (LockHolder statement = ann.newLockHolder("report");
                MetaChange change = bob.newChange("change")) {
            statement.lookup(name("inner"));
            change.lock(name("other"));
            Background<Object> waiting =
                    Background.run(() -> change.lock(name("inner"))).untilParked();
            assertThatThrownBy(() -> statement.lookup(name("other")))
                    .hasMessageContaining("deadlock")
                    .matches(WaitsTest::isRetryable);
            statement.release();
            waiting.join();
        }
    }

    @Test
    void aChainOfWaitsThatIsNoCycleIsNoDeadlock() {
        Background<Object> first;
        Background<Object> second;
        try (MetaChange blocking = registry.attach("cy").newChange("blocking")) {
            blocking.lock(name("inner"));
            first = Background.run(() -> alter(ann, "inner", "2")).untilParked();
            second = Background.run(() -> alter(bob, "inner", "2")).untilParked();
        }
        first.join();
        second.join();
        assertThat(use("inner")).isEqualTo("inner2");
    }

    @Test
    void aChangeAndALookupStopWaitingWhenTheirYieldConditionComesTrue() {
        AtomicBoolean othersWait = new AtomicBoolean();
        try (MetaChange blocking = ann.newChange("blocking");
                MetaChange change = bob.newChange("change");
                LockHolder holder = bob.newLockHolder("report")) {
            blocking.lock(name("inner"));
            change.yieldWhen(othersWait::get);
            holder.yieldWhen(othersWait::get);
            List<Background<Object>> waiting = List.of(
                    Background.run(() -> change.lock(name("inner"))).untilParked(),
                    Background.run(() -> holder.lookup(name("view"))).untilParked());
            othersWait.set(true);
            for (Background<Object> each : waiting) {
                assertThatThrownBy(each::join)
                        .hasMessageContainingAll("blocking", "stopped waiting")
                        .matches(WaitsTest::isRetryable);
            }
            assertThat(spell(holder.lookup(name("other")))).isEqualTo("other1");
        }
    }

    @Test
    void tryLookupPassesAnOpenChangeBlocksNoneAndIsEmptyDuringACommit() {
        try (ReferenceHolder reference = registry.newReferenceHolder("writer");
                MetaChange change = bob.newChange("change")) {
            assertThat(reference.tryLookup(name("inner"))).isPresent();
            change.lock(name("inner"));
            assertThat(reference.tryLookup(name("outer")).map(RegistryFixture::spell))
                    .contains("outer1(inner1)");
            change.prepare();
            assertThat(reference.tryLookup(name("outer"))).isEmpty();
            change.commit();
            assertThat(disposed).isEmpty();
        }
    }

    @Test
    void anInterruptEndsAWaitAndLeavesTheThreadInterrupted() {
        try (MetaChange blocking = ann.newChange("blocking")) {
            blocking.lock(name("inner"));
            Background<Boolean> reader = Background.call(() -> {
                        assertThatThrownBy(() -> use("inner")).hasMessageContaining("interrupted");
                        return Thread.currentThread().isInterrupted();
                    })
                    .untilParked();
            reader.interrupt();
            assertThat(reader.join()).isTrue();
        }
    }

    @Test
    void aLockThatFailsKeepsOnlyTheEarlierOnesAndEveryObjectOfAHolderBlocksIt() {
        registry.setTimeout(Duration.ZERO);
        try (LockHolder statement = ann.newLockHolder("report");
                LockHolder idle = ann.newLockHolder("idle");
                MetaChange change = bob.newChange("change")) {
            statement.lookup(name("inner"));
            statement.lookup(name("other"));
            change.lock(name("new"));
            for (String held : List.of("inner", "other")) {
                assertThatThrownBy(() -> change.lock(name(held))).hasMessageContaining("report");
            }
            assertThat(registry.holders())
                    .map(info -> info.label() + info.objects())
                    .containsExactly("report[text 'inner', text 'other']", "change[text 'new']");
        }
    }

    private static boolean isRetryable(Throwable failure) {
        return ((ObjectInUseException) failure).isRetryable();
    }
}
