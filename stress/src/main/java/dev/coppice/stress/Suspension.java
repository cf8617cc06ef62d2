package dev.coppice.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.coppice.store.Isolation;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.lifecycle.OpenTransactions;
import dev.coppice.store.internal.lifecycle.WriteMemory;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.Z_Result;

/** A transaction begins while the store is being suspended, as it also is when it closes. One of the two must end it. */
@JCStressTest
@Outcome(id = "true", expect = ACCEPTABLE)
@Outcome(expect = FORBIDDEN, desc = "a transaction outlives the suspension")
@State
public class Suspension {
    private final OpenTransactions open = new OpenTransactions(new WriteMemory());
    private final AtomicReference<Lifecycle> begun = new AtomicReference<>();

    @Actor
    public void user() {
        begun.setRelease(open.join(Isolation.READ_COMMITTED));
    }

    @Actor
    public void store() {
        open.suspend(Ending.imposed("is suspended"), Runnable::run);
    }

    @Arbiter
    public void hasEnded(Z_Result ended) {
        ended.r1 = Objects.requireNonNull(begun.get()).ending() != null;
    }
}
