package dev.coppice.query.internal.compile;

import dev.coppice.query.QueryException;
import dev.coppice.query.internal.script.Run;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.StoreException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Calls functions and procedures. */
public final class Invocations {
    private Invocations() {}

    /**
     * Calls a {@link Compiled.Routine} or a {@link Compiled.JavaFunction}.
     *
     * @throws QueryException if it fails for any reason but the store's
     */
    public static @Nullable Object invoke(Compiled callee, Run run, List<@Nullable Object> arguments) {
        if (!(callee instanceof Compiled.JavaFunction java)) {
            return ((Compiled.Routine) callee).script().call(run, arguments);
        }
        try {
            run.checkTime();
            Object result = Values.admit(java.function().call(arguments));
            run.checkTime();
            return result == null ? null : run.made(result);
        } catch (StoreException failure) {
            throw failure;
        } catch (RuntimeException failure) {
            String cause = Objects.requireNonNullElse(failure.getMessage(), failure.toString());
            throw new QueryException("the function '" + java.function().name() + "' failed: " + cause, failure);
        }
    }
}
