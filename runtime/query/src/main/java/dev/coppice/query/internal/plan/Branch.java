package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.IndexKeys;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Consecutive entries of an index: those with given values in its first attributes, and perhaps a range in the next.
 *
 * @param values what the first attributes equal
 * @param required the attributes that every row of the branch has if it passes the filters
 */
record Branch(Index index, List<Object> values, IndexKeys.Range range, Set<String> required) {
    /** Says whether every attribute has its value, so that the entries are in the order of their children's names. */
    boolean isOneValue() {
        return values.size() == index.attributes().size();
    }

    boolean isOneEntry() {
        return isOneValue() && index.definition().unique();
    }

    /** Says whether the filters ask for the first attribute. If not, only the order can have led to this index. */
    boolean isChosenByFilter() {
        return required.contains(index.attributes().get(0));
    }

    /** The value that all its rows have in an attribute, or null if they may differ. */
    @Nullable
    Object valueOf(String attribute) {
        int depth = index.attributes().indexOf(attribute);
        return depth >= 0 && depth < values.size() ? values.get(depth) : null;
    }

    /** Says whether entries that are equal in so many attributes are in the order of this one. */
    boolean continuesWith(int depth, String attribute) {
        // A row that lacks a dotted attribute is sorted by a nested value, which the index does not see.
        return index.attributes().indexOf(attribute) == depth
                && (!attribute.contains(".") || required.contains(attribute));
    }

    /** How many of the first keys need no sorting. */
    int keysServed(Ordering ordering) {
        int served = 0;
        int depth = values.size();
        for (String attribute : ordering.attributes()) {
            if (valueOf(attribute) == null && !continuesWith(depth++, attribute)) {
                break;
            }
            served++;
        }
        return served;
    }

    /** Says whether the first rows can be found without reading all. */
    boolean leadsInOrder(Ordering ordering) {
        return ordering.attributes().stream()
                .filter(attribute -> valueOf(attribute) == null)
                .findFirst()
                .map(attribute -> continuesWith(values.size(), attribute))
                .orElse(isOneValue());
    }
}
