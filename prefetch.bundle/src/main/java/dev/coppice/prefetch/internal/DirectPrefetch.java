package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.PrefetchStrategy;
import java.util.concurrent.ExecutorService;
import org.osgi.service.component.annotations.Component;

/** Ignores hints, so that every batch is fetched by its reader and none in vain. */
@Component
public final class DirectPrefetch implements PrefetchStrategy {
    @Override
    public String name() {
        return "direct";
    }

    @Override
    public int parallelism() {
        return 0;
    }

    /** It is given no task, and so starts no thread. */
    @Override
    public ExecutorService open() {
        return new PooledPrefetch(1).open();
    }
}
