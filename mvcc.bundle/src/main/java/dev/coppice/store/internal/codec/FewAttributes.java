package dev.coppice.store.internal.codec;

import dev.coppice.support.ByteReader;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The attributes of a small node, in their order. The names stay encoded until a caller lists them: a walk finds one sooner
 * than a hash table is built. The values are decoded once, so each call gives the same objects.
 */
final class FewAttributes extends AbstractMap<String, Object> {
    private static final int MOST = 16;

    /** A larger node is not worth keeping in memory beside its values. */
    private static final int MOST_BYTES = 4096;

    private static final int CACHE_LINE_BYTES = 64;

    private final byte[] encoded;
    private final int[] starts = new int[MOST];
    private final List<Object> values = new ArrayList<>(MOST);

    /** Keeps the compiler from dropping the reads of the constructor. */
    @SuppressWarnings("UnusedVariable")
    private int fetched;

    private FewAttributes(byte[] encoded) {
        this.encoded = encoded;
        // Each attribute says where the next starts, so the walk would wait for one miss of the processor's cache
        // after the other. In a loop of their own, the misses overlap.
        for (int i = 0; i < encoded.length; i += CACHE_LINE_BYTES) {
            fetched += encoded[i];
        }
    }

    /** Returns null if the node has too many attributes, or too large ones. */
    static @Nullable FewAttributes decode(byte[] encoded) {
        if (encoded.length > MOST_BYTES) {
            return null;
        }
        FewAttributes few = new FewAttributes(encoded);
        for (ByteReader in = new ByteReader(encoded, NodeHeader.length(encoded)); in.hasMore(); ) {
            if (few.size() == MOST) {
                return null;
            }
            few.starts[few.size()] = in.position();
            in.skip(in.readLength());
            few.values.add(ValueCodec.read(in, 0));
        }
        return few;
    }

    @Override
    public int size() {
        return values.size();
    }

    @Override
    public @Nullable Object get(@Nullable Object key) {
        for (int i = 0; i < size() && key instanceof String name; i++) {
            if (AttributeCodec.skipName(encoded, new ByteReader(encoded, starts[i]), name)) {
                return values.get(i);
            }
        }
        return null;
    }

    @Override
    public boolean containsKey(@Nullable Object key) {
        return get(key) != null;
    }

    @Override
    public Collection<Object> values() {
        return values;
    }

    @Override
    public Set<Map.Entry<String, Object>> entrySet() {
        return new AbstractSet<>() {
            @Override
            public Iterator<Map.Entry<String, Object>> iterator() {
                List<Map.Entry<String, Object>> entries = new ArrayList<>(size());
                for (int i = 0; i < size(); i++) {
                    entries.add(Map.entry(new ByteReader(encoded, starts[i]).readText(), values.get(i)));
                }
                return entries.iterator();
            }

            @Override
            public int size() {
                return values.size();
            }
        };
    }
}
