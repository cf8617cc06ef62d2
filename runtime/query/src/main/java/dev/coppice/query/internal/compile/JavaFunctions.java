package dev.coppice.query.internal.compile;

import dev.coppice.query.QueryFunction;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The functions that were added from Java. Safe for any number of threads. */
public final class JavaFunctions {
    private final List<QueryFunction> added = new CopyOnWriteArrayList<>();
    private final Supplier<Stream<QueryFunction>> registered;

    /**
     * Creates an empty set.
     *
     * @param registered the services in the container. A consumer may hear of one, and use it, before it is added here.
     */
    public JavaFunctions(Supplier<Stream<QueryFunction>> registered) {
        this.registered = registered;
    }

    public void add(QueryFunction function) {
        added.add(function);
    }

    public void remove(QueryFunction function) {
        added.remove(function);
    }

    /** The newest of a name wins, so that an update takes over even before the old service has gone. */
    public Optional<QueryFunction> find(String name) {
        Predicate<QueryFunction> named = function -> function.name().equals(name);
        return added.stream()
                .filter(named)
                .reduce((older, newer) -> newer)
                .or(() -> registered.get().filter(named).findFirst());
    }
}
