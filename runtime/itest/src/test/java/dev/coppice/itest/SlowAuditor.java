package dev.coppice.itest;

import dev.coppice.query.Definition;
import dev.coppice.query.Queries;
import dev.coppice.store.Fqn;
import dev.coppice.store.Registration;
import dev.coppice.store.Store;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * An application whose listener is far behind when it is stopped. The listener records each commit
 * to {@code /orders} under {@code /audit}, which has an index and a trigger.
 */
public final class SlowAuditor {
    static final int ORDERS = 40;

    Store store;
    Queries queries;
    private Registration listener;

    static Path writeBundle(Path folder) throws IOException {
        return TestBundle.write(folder, "auditor", SlowAuditor.class, TestBundle.references(""));
    }

    /** The shell commands that commit the orders, one by one. */
    static String commands() {
        return IntStream.range(0, ORDERS)
                .mapToObj(i -> "store:put /orders/" + i)
                .collect(Collectors.joining("; "));
    }

    public void activate() {
        if (queries.definitions().isEmpty()) {
            queries.create(new Definition.Index("by_commit", Fqn.of("audit"), "commit", true));
            queries.create(new Definition.Trigger(
                    "has_commit", Fqn.of("audit"), "if (after != null && after.commit == null) fail('no commit')"));
        }
        listener = store.listen(Fqn.of("orders"), (commit, changes) -> {
            // The pause only builds a backlog. The tests pass however long or short it is, if no commit goes unheard.
            LockSupport.parkNanos(25_000_000);
            store.put(Fqn.of("audit", "c" + commit), "commit", commit);
        });
    }

    public void deactivate() {
        listener.close();
    }
}
