package dev.coppice.metadata.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.metadata.HolderInfo;
import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaChange;
import dev.coppice.metadata.MetaObject;
import dev.coppice.metadata.MetaStatus;
import dev.coppice.metadata.ReferenceHolder;
import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.testing.Background;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** What holders see of changes, savepoints and swaps of the strategy. */
class ChangesTest extends RegistryFixture {
    @Test
    void underVersionedRunningWorkKeepsItsVersionAndNobodyWaitsUntilTheCommit() {
        registry.strategies().select("versioned");
        try (LockHolder statement = ann.newLockHolder("report");
                MetaChange change = ann.newChange("drop")) {
            MetaObject outer = statement.lookup(name("outer"));
            MetaObject inner = outer.dependencies().get(0);
            change.lockToDrop(name("inner"));
            assertThat(use("inner")).isEqualTo("inner1");
            assertThat(inner.interest()).isEqualTo(2);
            change.prepare();
            Background<String> duringCommit =
                    Background.call(() -> use("outer")).untilParked();
            definitions.remove("inner");
            change.commit();

            assertThatThrownBy(duringCommit::join).isInstanceOf(UnknownObjectException.class);
            assertThat(List.of(statement.isCurrent(), inner.isValid(), inner.isDropping()))
                    .containsExactly(false, false, true);
            assertThat(spell(outer)).isEqualTo("outer1(inner1)");
            assertThat(disposed).isEmpty();
        }
        assertThat(disposed).hasSize(2);
    }

    @Test
    void goingBackToASavepointReleasesLaterLocksAndInvalidatesNothing() {
        use("view");
        try (MetaChange change = bob.newChange("change")) {
            change.lock(name("other"));
            int savepoint = change.savepoint();
            change.lock(name("inner"));
            change.lock(name("other"));
            Background<String> reader = Background.call(() -> use("view")).untilParked();
            change.rollback(savepoint);
            reader.join();
            assertThat(registry.holders())
                    .singleElement()
                    .matches(info -> info.objects().equals(List.of(name("other"))));
        }
        assertThat(disposed).isEmpty();
    }

    @Test
    void aReferenceBlocksNoChangeButDelaysDisposal() {
        try (ReferenceHolder reference = registry.newReferenceHolder("cache")) {
            try (LockHolder statement = ann.newLockHolder("compile")) {
                reference.add(statement.lookup(name("outer")));
            }
            alter(ann, "inner", "2");
            assertThat(disposed).isEmpty();
        }
        assertThat(disposed).hasSize(2);
    }

    @Test
    void aReadLockFromBeforeASwapStillBlocksAChange() {
        try (LockHolder statement = ann.newLockHolder("report")) {
            statement.lookup(name("inner"));
            registry.strategies().select("versioned");
            assertThat(registry.status().swapWaitsFor())
                    .singleElement()
                    .asString()
                    .contains("report");
            Background<Object> writer =
                    Background.run(() -> alter(bob, "inner", "2")).untilParked();
            assertThat(use("inner")).isEqualTo("inner1");
            statement.release();
            writer.join();
        }
        assertThat(registry.status().completedSwaps()).isEqualTo(1);
    }

    @Test
    void underLoadNoLookupIsOlderThanTheLastChangeOrDisposedOfWhileHeld() {
        AtomicInteger committed = new AtomicInteger('1');
        Background<Object> writer = Background.run(() -> {
            for (char version = '2'; version < '2' + 300; version++) {
                alter(bob, "inner", String.valueOf(version));
                committed.set(version);
                registry.strategies().select(version % 3 == 0 ? "versioned" : "locking");
            }
        });
        Background.inParallel(2, thread -> {
            while (!writer.isDone()) {
                int least = committed.get();
                assertThat((int) use("view").charAt("view1(outer1(inner".length()))
                        .isGreaterThanOrEqualTo(least);
            }
        });
        writer.join();
    }

    @Test
    void aPreparedChangeThatIsClosedInvalidatesSinceItsOutcomeIsUnknown() {
        registry.strategies().select("versioned");
        try (LockHolder holder = ann.newLockHolder("report")) {
            MetaObject inner = holder.lookup(name("inner"));
            try (MetaChange change = bob.newChange("drop")) {
                change.lock(name("inner"));
                assertThat(inner.isDropping()).isFalse();
                change.lockToDrop(name("inner"));
                change.lock(name("other"));
                assertThat(List.of(inner.isDropping(), holder.isCurrent())).containsOnly(true);
                change.prepare();
                assertThat(holder.isCurrent()).isFalse();
            }
            assertThat(List.of(inner.isValid(), inner.isDropping())).containsOnly(false);
        }
    }

    @Test
    void anObjectIsNoLongerDroppingOnceThatLockIsRolledBack() {
        use("inner");
        MetaObject inner = registry.objects().get(0);
        try (MetaChange change = bob.newChange("drop")) {
            change.lockToDrop(name("inner"));
            change.rollback(0);
            assertThat(inner.isDropping()).isFalse();
        }
    }

    @Test
    void aChangeCanBeUsedAgainAfterItsCommit() {
        registry.strategies().select("versioned");
        registry.setTimeout(Duration.ZERO);
        try (MetaChange change = bob.newChange("change")) {
            change.lock(name("inner"));
            change.prepare();
            change.commit();
            change.lock(name("inner"));
            assertThat(use("inner")).isEqualTo("inner1");
            assertThatThrownBy(() -> change.rollback(2)).isInstanceOf(IndexOutOfBoundsException.class);
        }
        assertThat(disposed).isEmpty();
    }

    @Test
    void aHolderIsNotCurrentAfterASwapOrAKillAndFollowsTheNewStrategyOnceReleased() {
        try (LockHolder holder = ann.newLockHolder("report");
                ReferenceHolder reference = registry.newReferenceHolder("cache")) {
            reference.add(holder.lookup(name("inner")));
            registry.strategies().select("versioned");
            holder.lookup(name("other"));
            assertThat(holder.isCurrent()).isFalse();
            MetaStatus status = registry.status();
            assertThat(status.swapWaitsFor()).singleElement().asString().contains("report");
            assertThat(status.strategy() + status.draining() + status.completedSwaps())
                    .isEqualTo("versioned[locking]0");
            assertThat(registry.holders())
                    .map(info -> info.label() + " " + info.mode())
                    .containsExactly("report READ", "cache REFERENCE");

            holder.release();
            holder.lookup(name("inner"));
            assertThat(holder.isCurrent()).isTrue();
            assertThat(registry.status().draining()).isEmpty();
            assertThat(registry.holders()).map(HolderInfo::mode).containsOnly(HolderInfo.Mode.REFERENCE);

            assertThat(registry.holders()).map(info -> registry.kill(info.id())).containsExactly(true, false);
            assertThat(holder.isCurrent()).isFalse();
        }
    }

    @Test
    void aClosedHolderAndADisposedObjectAreRefused() {
        LockHolder holder = ann.newLockHolder("report");
        MetaObject inner = holder.lookup(name("inner"));
        holder.close();
        assertThat(registry.kill(holder.id())).isFalse();
        assertThatThrownBy(() -> holder.lookup(name("inner"))).hasMessageContaining("is closed");
        registry.invalidate(name("inner"));
        try (ReferenceHolder reference = registry.newReferenceHolder("cache")) {
            assertThatThrownBy(() -> reference.add(inner)).hasMessageContaining("has been disposed of");
        }
    }
}
