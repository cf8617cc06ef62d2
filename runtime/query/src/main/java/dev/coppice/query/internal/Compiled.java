package dev.coppice.query.internal;

import dev.coppice.query.QueryFunction;
import dev.coppice.query.internal.script.Script;
import dev.coppice.store.Fqn;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a definition, a Java function or a statement is compiled to. Immutable. */
sealed interface Compiled permits Index, Compiled.Source, Compiled.Routine, Compiled.Foreign, Compiled.Trigger {
    /** A view or a statement. It reads the children of {@code parent} if it has one, and otherwise the view {@code base}. */
    record Source(
            @Nullable Fqn parent,
            @Nullable Supplier<Compiled> base,
            @Nullable Script filter) implements Compiled {
        Fqn origin() {
            return parent != null ? parent : inner().origin();
        }

        /** The innermost view's first. */
        List<Script> filters() {
            List<Script> filters = parent != null ? new ArrayList<>() : inner().filters();
            if (filter != null) {
                filters.add(filter);
            }
            return filters;
        }

        private Source inner() {
            return (Source) Objects.requireNonNull(base).get();
        }
    }

    record Routine(Script script, int arity, boolean writes) implements Compiled {}

    record Foreign(QueryFunction function) implements Compiled {}

    record Trigger(Fqn on, Script script) implements Compiled {}
}
