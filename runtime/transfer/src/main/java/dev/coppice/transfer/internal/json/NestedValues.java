package dev.coppice.transfer.internal.json;

import dev.coppice.store.Node;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads names such as {@code addr.city}, which stand for an attribute of a descendant. */
public final class NestedValues {
    private NestedValues() {}

    /** Returns the values that the node has among those named, in that order. */
    public static Map<String, Object> of(Node node, List<String> names) {
        Map<String, Object> values = new LinkedHashMap<>();
        for (String name : names) {
            Object value = of(node, name);
            if (value != null) {
                values.put(name, value);
            }
        }
        return values;
    }

    /** Returns the value, or null. An attribute that has the dot in its own name wins. */
    public static @Nullable Object of(Node node, String name) {
        Object value = node.get(name);
        for (int dot = name.indexOf('.'); value == null && dot >= 0; dot = name.indexOf('.', dot + 1)) {
            Node child = node.child(name.substring(0, dot));
            value = child.exists() ? of(child, name.substring(dot + 1)) : null;
        }
        return value;
    }
}
