package dev.coppice.query.internal.plan;

import dev.coppice.query.QueryException;
import dev.coppice.query.internal.script.Attributes;
import dev.coppice.query.internal.script.Observer;
import dev.coppice.query.internal.script.Run;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Transaction;
import dev.coppice.support.Spelling;
import java.util.Collection;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Watches one run of a query for likely mistakes, which give a plausible answer and no error: an attribute that no row
 * has, a comparison of types that never match, and a source that does not exist.
 */
public final class Notes implements Observer {
    /** Bounds the names among which the nearest is looked for. */
    private static final int MAX_KNOWN_NAMES = 1000;

    /** How many children are tried with the filters, if an index gave no row to try them with. */
    private static final int SAMPLE_ROWS = 100;

    private final Set<String> named = new HashSet<>();
    private final @Nullable Consumer<String> listener;
    private final Set<String> present = new HashSet<>();
    private final Set<String> matched = new HashSet<>();

    /** The first pair of types that each comparison met in vain. */
    private final Map<String, String> mismatched = new LinkedHashMap<>();

    private boolean observed;
    private boolean reported;

    /** With no listener, it does nothing. */
    public Notes(@Nullable Consumer<String> listener) {
        this.listener = listener;
    }

    /** Has the filters of a run report here. */
    public Run watch(Run run) {
        return listener == null ? run : run.observedBy(this);
    }

    /** Takes note of attributes that the query names outside its filters. */
    void expect(Collection<String> attributes) {
        named.addAll(attributes);
    }

    @Override
    public void attributeRead(String name, boolean isPresent) {
        if (isPresent && listener != null) {
            present.add(name);
        }
    }

    @Override
    public void compared(String comparison, String leftType, String rightType, boolean comparable) {
        observed = true;
        if (comparable) {
            matched.add(comparison);
        } else {
            mismatched.putIfAbsent(comparison, leftType + " with " + rightType);
        }
    }

    /** Tells the listener, once, when the run has found its last row. */
    void report(Plan plan, Supplier<Run> runs) {
        Consumer<String> notes = listener;
        if (notes == null || reported) {
            return;
        }
        reported = true;
        Transaction tx = plan.transaction();
        Source source = plan.source();
        if (!tx.get(source.parent()).exists()) {
            notes.accept("there is no node " + source.parent());
            return;
        }
        if (!observed && plan.usesIndex()) {
            sample(tx, source, runs);
        }
        reportAttributes(tx, source, notes);
        mismatched.forEach((comparison, types) -> {
            if (!matched.contains(comparison)) {
                notes.accept("in " + comparison + ", the types never matched: it compared " + types);
            }
        });
    }

    /** An index passes over values of other types, so the filters never saw them. */
    private static void sample(Transaction tx, Source source, Supplier<Run> runs) {
        tx.children(source.parent()).stream()
                .limit(SAMPLE_ROWS)
                .map(Node::snapshot)
                .forEach(child -> {
                    try {
                        boolean unused = source.filters().stream().allMatch(filter -> filter.test(runs.get(), child));
                    } catch (QueryException notARowOfThisQuery) {
                        // The query itself did not read this child, so its failure is not the query's.
                    }
                });
    }

    /** The run may have skipped the rows that have an attribute, so the children are searched for those it did not see. */
    private void reportAttributes(Transaction tx, Source source, Consumer<String> notes) {
        Set<String> missing = new TreeSet<>();
        source.filters().forEach(filter -> missing.addAll(filter.attributes()));
        missing.addAll(named);
        missing.removeAll(present);
        Set<String> known = new TreeSet<>();
        boolean anyChild = false;
        for (Iterator<Node> children = tx.children(source.parent()).iterator();
                !missing.isEmpty() && children.hasNext(); ) {
            Node child = children.next().snapshot();
            anyChild = true;
            missing.removeIf(name -> Attributes.valueOf(tx, child, name) != null);
            addNames(known, "", child);
            for (String name : missing) {
                int dot = name.lastIndexOf('.');
                if (dot > 0) {
                    Fqn nested =
                            child.path().resolve(Fqn.of(name.substring(0, dot).split("\\.", -1)));
                    addNames(known, name.substring(0, dot + 1), tx.get(nested));
                }
            }
        }
        if (anyChild) {
            missing.forEach(name -> notes.accept("no row has the attribute '" + name + "'"
                    + Spelling.nearest(name, known)
                            .map(near -> "; did you mean '" + near + "'?")
                            .orElse("")));
        }
    }

    private static void addNames(Set<String> known, String prefix, Node node) {
        node.attributes().keySet().stream()
                .takeWhile(any -> known.size() < MAX_KNOWN_NAMES)
                .forEach(name -> known.add(prefix + name));
    }
}
