package dev.coppice.store.internal.hooks;

import dev.coppice.store.Fqn;
import java.util.List;

/**
 * A stored rule, which watches the children of one node.
 *
 * @param stamp a random number that tells it from an earlier rule of the same name
 */
public record Rule(String kind, String name, Fqn parent, long stamp) {

    public boolean is(String otherKind, String otherName) {
        return kind.equals(otherKind) && name.equals(otherName);
    }

    /** The attribute of {@link RuleSet#NODE} that holds the rule of this kind and name. */
    public static String attributeOf(String kind, String name) {
        return Fqn.of(kind, name).toString();
    }

    /** The value of that attribute. */
    public List<Object> toStored() {
        return List.of(kind, name, parent.toString(), stamp);
    }

    static Rule fromStored(Object value) {
        List<?> parts = (List<?>) value;
        return new Rule(
                (String) parts.get(0), (String) parts.get(1), Fqn.parse((String) parts.get(2)), (Long) parts.get(3));
    }

    @Override
    public String toString() {
        return kind + " '" + name + "'";
    }
}
