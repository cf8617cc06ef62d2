package dev.coppice.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.lock.LockStrategy;
import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.StripedLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.store.Isolation;
import dev.coppice.store.Transaction;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Schedule;
import dev.coppice.testing.Stores;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The anomalies of Martin Kleppmann's Hermitage suite (CC BY 4.0), and a holder that rolls back, with the outcomes that
 * PostgreSQL 15 gives. One differs: PostgreSQL fails the read-only anomaly at the write, and Coppice at the commit.
 */
public abstract class IsolationContract {
    /** The outcomes are for READ_COMMITTED, REPEATABLE_READ and SERIALIZABLE. The last one given holds for the rest. */
    private record Case(String name, String steps, List<String> outcomes) {
        Case(String name, String steps, String... outcomes) {
            this(name, steps, List.of(outcomes));
        }
    }

    private static final List<Case> CASES = List.of(
            new Case(
                    "G0",
                    "A w1=11; B w1=12; A w2=21; A commit; B w2=22; B commit",
                    "B waits; end 12,22",
                    "B waits; B fails at w1=12; end 11,21"),
            new Case("G1a", "A w1=101; B r*; A rollback; B r*; B commit", "B sees 10,20; B sees 10,20; end 10,20"),
            new Case(
                    "G1b",
                    "A w1=101; B r*; A w1=11; A commit; B r*; B commit",
                    "B sees 10,20; B sees 11,20; end 11,20",
                    "B sees 10,20; B sees 10,20; end 11,20"),
            new Case(
                    "G1c",
                    "A w1=11; B w2=22; A r2; B r1; A commit; B commit",
                    "A sees 20; B sees 10; end 11,22",
                    "A sees 20; B sees 10; end 11,22",
                    "A sees 20; B sees 10; B fails at commit; end 11,20"),
            new Case(
                    "OTV",
                    "A w1=11; A w2=19; B w1=12; A commit; C r1; B w2=18; C r2; B commit; C r2; C r1; C commit",
                    "B waits; C sees 11; C sees 19; C sees 18; C sees 12; end 12,18",
                    "B waits; B fails at w1=12; C sees 11; C sees 19; C sees 19; C sees 11; end 11,19"),
            new Case(
                    "PMP",
                    "A r(v=30); B w3=30; B commit; A r(v%3=0); A commit",
                    "A sees nothing; A sees 30; end 10,20,30",
                    "A sees nothing; A sees nothing; end 10,20,30"),
            new Case(
                    "P4",
                    "A r1; B r1; A w1=11; B w1=11; A commit; B commit",
                    "A sees 10; B sees 10; B waits; end 11,20",
                    "A sees 10; B sees 10; B waits; B fails at w1=11; end 11,20"),
            new Case(
                    "G-single",
                    "A r1; B r1; B r2; B w1=12; B w2=18; B commit; A r2; A commit",
                    "A sees 10; B sees 10; B sees 20; A sees 18; end 12,18",
                    "A sees 10; B sees 10; B sees 20; A sees 20; end 12,18"),
            new Case(
                    "G-single, predicate",
                    "A r(v%5=0); B w1=12; B commit; A r(v%3=0); A commit",
                    "A sees 10,20; A sees 12; end 12,20",
                    "A sees 10,20; A sees nothing; end 12,20"),
            new Case(
                    "G-single, delete",
                    "A r1; B r*; B w1=12; B w2=18; B commit; A d(v=20); A commit",
                    "A sees 10; B sees 10,20; end 12,18",
                    "A sees 10; B sees 10,20; A fails at d(v=20); end 12,18"),
            new Case(
                    "G2-item",
                    "A r1; A r2; B r1; B r2; A w1=11; B w2=21; A commit; B commit",
                    "A sees 10; A sees 20; B sees 10; B sees 20; end 11,21",
                    "A sees 10; A sees 20; B sees 10; B sees 20; end 11,21",
                    "A sees 10; A sees 20; B sees 10; B sees 20; B fails at commit; end 11,20"),
            new Case(
                    "G2",
                    "A r(v%3=0); B r(v%3=0); A w3=30; B w4=42; A commit; B commit",
                    "A sees nothing; B sees nothing; end 10,20,30,42",
                    "A sees nothing; B sees nothing; end 10,20,30,42",
                    "A sees nothing; B sees nothing; B fails at commit; end 10,20,30"),
            new Case(
                    "read-only anomaly",
                    "A r*; B w2=25; B commit; C r*; C commit; A w1=0; A commit",
                    "A sees 10,20; C sees 10,25; end 0,25",
                    "A sees 10,20; C sees 10,25; end 0,25",
                    "A sees 10,20; C sees 10,25; A fails at commit; end 10,25"),
            new Case(
                    "holder rolls back",
                    "A r1; B r1; A w1=11; B w1=12; A rollback; B commit",
                    "A sees 10; B sees 10; B waits; end 12,20"));

    protected abstract Storage open();

    /** Each has the steps, a level, a lock strategy and the outcome. */
    public static List<Arguments> cells() {
        List<Isolation> levels = List.of(Isolation.READ_COMMITTED, Isolation.REPEATABLE_READ, Isolation.SERIALIZABLE);
        List<Arguments> cells = new ArrayList<>();
        for (Case each : CASES) {
            for (int level = 0; level < levels.size(); level++) {
                String outcome = each.outcomes.get(Math.min(level, each.outcomes.size() - 1));
                for (LockStrategy locks : List.of(new StripedLocks(), new PerNodeLocks())) {
                    cells.add(Arguments.of(
                            Named.of(each.name, each.steps),
                            levels.get(level),
                            Named.of(locks.name(), locks),
                            outcome));
                }
            }
        }
        return cells;
    }

    @ParameterizedTest(name = "{0} at {1} with {2}")
    @MethodSource("cells")
    void givesTheOutcomeOfItsLevel(String steps, Isolation level, LockStrategy strategy, String outcome) {
        SwappableLockManager locks = new SwappableLockManager(strategy);
        try (MvccStore store = new MvccStore(open(), Stores.with(locks), Stores.settings())) {
            BiPredicate<String, Transaction> waits = (name, tx) ->
                    locks.locks().stream().anyMatch(lock -> lock.waiters().contains(tx.toString()));
            assertThat(new Schedule(name -> store, waits, level).run(steps)).isEqualTo(outcome);
        }
    }
}
