package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.script.Alternatives;
import dev.coppice.query.internal.script.Script;
import dev.coppice.store.Fqn;
import java.util.List;

/**
 * What a query reads: the children of a node that pass all the filters.
 *
 * @param filters the innermost view's first, and the query's own last
 */
public record Source(Fqn parent, List<Script> filters) {
    public Alternatives alternatives() {
        return filters.stream()
                .map(Script::alternatives)
                .reduce(Alternatives::and)
                .orElse(Alternatives.ANY_ROW);
    }
}
