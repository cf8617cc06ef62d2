package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaStrategy;
import org.osgi.service.component.annotations.Component;

/** A change never waits for readers, who finish on the versions they have. */
@Component
public final class VersionedStrategy implements MetaStrategy {
    @Override
    public String name() {
        return "versioned";
    }

    @Override
    public boolean readersLock() {
        return false;
    }
}
