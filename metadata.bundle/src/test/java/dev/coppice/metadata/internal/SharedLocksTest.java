package dev.coppice.metadata.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaChange;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.testing.Background;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The locks between processes. */
class SharedLocksTest extends RegistryFixture {
    private final List<String> calls = new CopyOnWriteArrayList<>();
    private SharedMetaLocks.Notices notices;

    private final SharedMetaLocks shared = new SharedMetaLocks() {
        @Override
        public void open(Notices given) {
            notices = given;
        }

        @Override
        public void share(MetaName name, Duration timeout) {
            calls.add("share " + name.name());
        }

        @Override
        public void exclude(MetaName name, Duration timeout) {
            calls.add("exclude " + name.name());
        }

        @Override
        public void readmit(MetaName name) {
            calls.add("readmit " + name.name());
        }
    };

    @Test
    void anotherProcessGetsAnIdleObjectsLockAndTheNamesOfABusyOnesHolders() {
        registry.share(shared);
        try (LockHolder statement = ann.newLockHolder("report")) {
            statement.lookup(name("inner"));
            assertThat(notices.blocking(name("inner")))
                    .singleElement()
                    .asString()
                    .contains("report");
        }
        assertThat(notices.blocking(name("inner"))).isEmpty();
        assertThat(disposed).containsExactly("inner1");
        registry.setTimeout(Duration.ZERO);
        use("inner");
        assertThat(calls).containsExactly("share inner", "share inner");
    }

    @Test
    void newReadersWaitBehindAnotherProcessUntilItsNoticeExpires() {
        registry.share(shared);
        try (LockHolder statement = ann.newLockHolder("report");
                LockHolder later = bob.newLockHolder("later")) {
            statement.lookup(name("inner"));
            registry.setTimeout(Duration.ZERO);
            // A stalled test thread could outlast one notice, which the other process would repeat.
            Background.until(() -> {
                later.release();
                notices.blocking(name("inner"));
                return catchThrowable(() -> later.lookup(name("inner"))) instanceof ObjectInUseException inUse
                        && inUse.getMessage().contains("another process");
            });
            registry.setTimeout(Duration.ofMinutes(1));
            assertThat(spell(later.lookup(name("inner")))).isEqualTo("inner1");
        }
    }

    @ParameterizedTest(name = "{0}")
    @ValueSource(strings = {"locking", "versioned"})
    void aChangeExcludesOtherProcessesOnceAndAsLateAsItsStrategyAllows(String strategy) {
        registry.share(shared);
        registry.strategies().select(strategy);
        try (MetaChange change = bob.newChange("change")) {
            change.lock(name("inner"));
            assertThat(calls).hasSize(strategy.equals("locking") ? 1 : 0);
            change.prepare();
            assertThat(calls).containsExactly("exclude inner");
            change.commit();
        }
        assertThat(calls).containsExactly("exclude inner", "readmit inner");
    }

    @Test
    void objectsAreInvalidatedWhenSharedLocksComeAreLostOrGo() {
        for (Runnable event :
                List.<Runnable>of(() -> registry.share(shared), () -> notices.lost(), () -> registry.unshare(shared))) {
            use("inner");
            event.run();
            assertThat(registry.objects()).isEmpty();
        }
        calls.clear();
        use("inner");
        registry.unshare(shared);
        assertThat(registry.objects()).hasSize(1);
        assertThat(calls).isEmpty();
    }
}
