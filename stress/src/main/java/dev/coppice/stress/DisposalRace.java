package dev.coppice.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.internal.SwappableRegistry;
import dev.coppice.metadata.internal.VersionedStrategy;
import java.util.concurrent.atomic.AtomicBoolean;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.Z_Result;

/** A statement looks up a cached object while another thread invalidates it. What the statement holds must not be disposed of. */
@JCStressTest
@Outcome(id = "false", expect = ACCEPTABLE)
@Outcome(expect = FORBIDDEN, desc = "an object was disposed of under its holder")
@State
public class DisposalRace {
    private static final MetaName NAME = new MetaName("flag", "disposed");

    private final SwappableRegistry registry = new SwappableRegistry(new VersionedStrategy());
    private final LockHolder holder = registry.attach("user").newLockHolder("statement");
    private AtomicBoolean held;

    public DisposalRace() {
        registry.add(new MetaLoader<AtomicBoolean>() {
            @Override
            public String kind() {
                return NAME.kind();
            }

            @Override
            public AtomicBoolean load(String name, Dependencies dependencies) {
                return new AtomicBoolean();
            }

            @Override
            public void dispose(AtomicBoolean disposed) {
                disposed.set(true);
            }
        });
        held = holder.lookup(NAME).value(AtomicBoolean.class);
        holder.release();
    }

    @Actor
    public void statement() {
        held = holder.lookup(NAME).value(AtomicBoolean.class);
    }

    @Actor
    public void invalidator() {
        registry.invalidate(NAME);
    }

    @Arbiter
    public void isDisposed(Z_Result disposed) {
        disposed.r1 = held.get();
    }
}
