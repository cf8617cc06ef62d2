package dev.coppice.query.internal.script;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Finds the nested values of a row, where an import puts them: an object is a child node, and an array of objects is a
 * node whose children are numbered from 1, padded with zeros to one width.
 */
public final class Attributes {
    private static final int MAX_POSITION_DIGITS = 10;

    private Attributes() {}

    /** The row's attribute of that name, or else the nested value that its dots lead to. Null if there is neither. */
    public static @Nullable Object valueOf(Transaction tx, Node row, String name) {
        if (name.indexOf('.') < 0) {
            return row.get(name);
        }
        List<Object> steps =
                Arrays.stream(name.split("\\.", -1)).map(Attributes::stepOf).toList();
        try {
            return valueOf(tx, row, name, steps);
        } catch (ScriptError noSuchMember) {
            return null;
        }
    }

    /** What follows a dot: a position if it is a plain whole number, and otherwise a name. */
    static Object stepOf(String text) {
        boolean digits = !text.isEmpty()
                && text.length() < MAX_POSITION_DIGITS
                && text.chars().allMatch(c -> c >= '0' && c <= '9');
        return digits && (text.length() == 1 || text.charAt(0) != '0') ? (Object) Long.valueOf(text) : text;
    }

    static String nameOf(List<Object> steps) {
        return steps.stream().map(Values::toText).collect(Collectors.joining("."));
    }

    /** A nested node that the last step names is given as the map of its attributes. */
    static @Nullable Object valueOf(Transaction tx, Node row, String dottedName, List<Object> steps) {
        Object flat = row.get(dottedName);
        if (flat != null) {
            return flat;
        }
        Node node = row;
        for (int i = 0; i < steps.size(); i++) {
            Object value = node.get(Values.toText(steps.get(i)));
            if (value != null) {
                for (Object step : steps.subList(i + 1, steps.size())) {
                    value = Operators.member(value, step);
                }
                return value;
            }
            Fqn child = node.path().child(childName(tx, node.path(), steps.get(i)));
            if (child.startsWith(Store.HIDDEN)) {
                return null;
            }
            node = tx.get(child).snapshot();
            if (!node.exists()) {
                return null;
            }
        }
        return node.attributes();
    }

    /** A number counts from 0 if the node holds an array, which its first item shows. Otherwise it is a name. */
    private static String childName(Transaction tx, Fqn parent, Object step) {
        if (step instanceof Long index && !tx.get(parent.child("0")).exists()) {
            for (int width = 1; width <= MAX_POSITION_DIGITS; width++) {
                if (tx.get(parent.child(padded(1, width))).exists()) {
                    return padded(index + 1, width);
                }
            }
        }
        return Values.toText(step);
    }

    private static String padded(long position, int width) {
        String digits = Long.toString(position);
        return "0".repeat(Math.max(0, width - digits.length())) + digits;
    }
}
