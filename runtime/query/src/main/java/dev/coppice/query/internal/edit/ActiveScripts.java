package dev.coppice.query.internal.edit;

import dev.coppice.query.internal.script.Run;
import dev.coppice.store.Transaction;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The script that is running in each transaction. The triggers it sets off share its limits, or a cascade would multiply them. */
public final class ActiveScripts {
    private final Map<Transaction, Run> runs = new ConcurrentHashMap<>();
    private final Supplier<Duration> timeLimit;

    public ActiveScripts(Supplier<Duration> timeLimit) {
        this.timeLimit = timeLimit;
    }

    /** Runs a script within the limits of the one that is running in the transaction, or else within new ones. */
    public Optional<Object> run(Transaction tx, Function<Run, @Nullable Object> script) {
        Run outer = runs.get(tx);
        if (outer != null) {
            return Optional.ofNullable(script.apply(outer));
        }
        Run run = new Run(tx, Map.of(), timeLimit.get());
        runs.put(tx, run);
        try {
            return Optional.ofNullable(script.apply(run));
        } finally {
            runs.remove(tx);
        }
    }
}
