package dev.coppice.records.internal;

import dev.coppice.store.Node;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Converts between an object and all the attributes of a node. Its methods throw {@link Mismatch}. */
public final class NodeCodec {
    private final Codec codec;
    private final @Nullable ObjectCodec flat;

    /** Takes the codec of a record or a DTO, or of a type that is converted to one. */
    NodeCodec(Codec codec) {
        this.codec = codec;
        this.flat = codec instanceof ObjectCodec object && object.isFlat() ? object : null;
    }

    @SuppressWarnings("unchecked") // It comes from ObjectCodec.write.
    public Map<String, Object> write(Object value) {
        return (Map<String, Object>) codec.write(value, 0);
    }

    public Object read(Map<String, Object> attributes) {
        return codec.read(attributes, 0);
    }

    /** Takes a node that keeps its version. */
    public Object read(Node snapshot) {
        return flat == null ? read(snapshot.attributes()) : flat.readFlat(snapshot::get);
    }
}
