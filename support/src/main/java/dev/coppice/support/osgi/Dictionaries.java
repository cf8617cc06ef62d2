package dev.coppice.support.osgi;

import java.util.Collections;
import java.util.Dictionary;
import java.util.Hashtable;
import java.util.Map;
import java.util.TreeMap;

/** Converts to and from the dictionaries of the OSGi APIs. The framework's own converters are not in release 7. */
public final class Dictionaries {
    private Dictionaries() {}

    @SuppressWarnings("JdkObsolete") // The JDK has no other dictionary.
    public static Dictionary<String, Object> of(Map<String, ?> properties) {
        return new Hashtable<>(properties);
    }

    /** Returns a copy that ignores the letter case of keys, as OSGi's dictionaries do. */
    public static Map<String, Object> toMap(Dictionary<String, ?> properties) {
        Map<String, Object> copy = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        Collections.list(properties.keys()).forEach(key -> copy.put(key, properties.get(key)));
        return copy;
    }
}
