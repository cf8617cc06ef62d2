package dev.coppice.query.internal.compile;

import dev.coppice.query.QueryFunction;
import dev.coppice.query.internal.plan.Source;
import dev.coppice.query.internal.script.Script;
import dev.coppice.store.Fqn;
import java.util.function.Supplier;

/** What a definition, a Java function or a statement is compiled to. Immutable. */
public sealed interface Compiled {
    /** A view or a statement. It is resolved when it is used, since the view that it reads may be compiled after it. */
    record Rows(Supplier<Source> source) implements Compiled {}

    /** A function or a procedure. */
    record Routine(Script script, int arity, boolean writes) implements Compiled {}

    record JavaFunction(QueryFunction function) implements Compiled {}

    record Trigger(Fqn on, Script script) implements Compiled {}

    /** An index needs no compiling. It is an object in the registry so that its users can keep it from being dropped. */
    record IndexLock() implements Compiled {}
}
