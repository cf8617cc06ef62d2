package dev.coppice.disk.internal.run;

import dev.coppice.cycle.CycleDomain;
import dev.coppice.cycle.CycleException;
import dev.coppice.cycle.CycleLock;
import java.lang.System.Logger.Level;

/** See {@link Retirement#through}. A wait that fails loses only time: the next opening deletes what is left. */
final class CycleRetirement implements Retirement {
    private static final System.Logger LOG = System.getLogger(CycleRetirement.class.getName());

    private final CycleDomain domain;

    CycleRetirement(CycleDomain domain) {
        this.domain = domain;
    }

    @Override
    public Stay enter() {
        CycleLock lock = domain.lock();
        return lock::close;
    }

    @Override
    public boolean retire(Runnable cleanUp) {
        return attempt(() -> domain.retire(cleanUp));
    }

    @Override
    public void awaitCleanUps() {
        attempt(domain::barrier);
    }

    @Override
    public void close() {
        attempt(domain::close);
    }

    private static boolean attempt(Runnable step) {
        try {
            step.run();
            return true;
        } catch (CycleException | IllegalStateException cannotWait) {
            LOG.log(Level.DEBUG, "replaced tables stay for now", cannotWait);
            return false;
        }
    }
}
