package dev.coppice.store.internal.codec;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The decoded attributes of a small node, in their order. A walk finds a name sooner than a hash table is built. */
final class FewAttributes extends AbstractMap<String, Object> {
    static final int MOST = 16;

    private final List<Map.Entry<String, Object>> entries;

    /** Takes over the list, in which no name comes twice. */
    FewAttributes(List<Map.Entry<String, Object>> entries) {
        this.entries = entries;
    }

    @Override
    public Set<Map.Entry<String, Object>> entrySet() {
        return new AbstractSet<>() {
            @Override
            public Iterator<Map.Entry<String, Object>> iterator() {
                return entries.iterator();
            }

            @Override
            public int size() {
                return entries.size();
            }
        };
    }
}
