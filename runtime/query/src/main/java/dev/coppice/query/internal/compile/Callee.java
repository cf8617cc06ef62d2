package dev.coppice.query.internal.compile;

import dev.coppice.query.internal.plan.Ordering;
import dev.coppice.query.internal.plan.Planner;
import dev.coppice.query.internal.plan.Source;
import dev.coppice.query.internal.script.Calls;
import dev.coppice.query.internal.script.Linker;
import dev.coppice.query.internal.script.Run;
import dev.coppice.store.Node;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A function, a procedure or a view, as a script that names it sees it. */
record Callee(Planner planner, String kind, int arity, Supplier<Compiled> compiled) implements Linker.Target {
    @Override
    public @Nullable Object call(Run run, List<@Nullable Object> arguments) {
        return compiled.get() instanceof Compiled.Rows
                ? Calls.rowsOf(run, rows(run))
                : Invocations.invoke(compiled.get(), run, arguments);
    }

    @Override
    public Stream<Node> rows(Run run) {
        Source source = ((Compiled.Rows) compiled.get()).source().get();
        return planner.plan(source, Ordering.BY_NAME, run.transaction(), Map.of(), index -> {})
                .rows(run);
    }
}
