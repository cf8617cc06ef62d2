package dev.coppice.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.coppice.cycle.internal.GlobalCycles;
import dev.coppice.cycle.internal.SwappableCycleManager;
import dev.coppice.storage.Storage;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.Isolation;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.lifecycle.OpenTransactions;
import dev.coppice.store.internal.lifecycle.WriteMemory;
import dev.coppice.store.internal.versions.ColdNodes;
import dev.coppice.store.internal.versions.CommittedTree;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.store.internal.versions.History;
import dev.coppice.store.internal.versions.NodeCache;
import java.time.InstantSource;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/** A transaction takes its snapshot while the leader publishes a commit and looks for the oldest snapshot, up to which it prunes. */
@JCStressTest
@Outcome(id = "0, 1", expect = FORBIDDEN, desc = "the snapshot's versions are pruned")
@Outcome(expect = ACCEPTABLE)
@State
public class SnapshotPinning {
    private static final Storage STORAGE = new MemoryStorage();
    private static final NodeCache CACHE =
            new NodeCache(new ColdNodes(STORAGE, new SwappableCycleManager(new GlobalCycles())));
    private static final History HISTORY = new History(CACHE, new Deadlines(InstantSource.system()), 0);

    private final CommittedTree tree = new CommittedTree(STORAGE, CACHE, HISTORY);
    private final OpenTransactions open = new OpenTransactions(new WriteMemory());
    private final Lifecycle reader = open.join(Isolation.REPEATABLE_READ);

    @Actor
    public void reader(II_Result commits) {
        commits.r1 = (int) reader.pin(tree);
    }

    @Actor
    public void leader(II_Result commits) {
        tree.publish(1);
        commits.r2 = (int) open.oldestSnapshot(1);
    }
}
