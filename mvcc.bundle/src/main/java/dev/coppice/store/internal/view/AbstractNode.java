package dev.coppice.store.internal.view;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Nodes;
import dev.coppice.store.NotFoundException;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.codec.NodeHeader;
import dev.coppice.store.internal.versions.Version;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The getters of a node. Each reads one version, straight from its encoded attributes. */
abstract class AbstractNode implements Node {
    private final View view;
    private final Fqn path;

    AbstractNode(View view, Fqn path) {
        this.view = view;
        this.path = path;
    }

    /** The version that the node shows now. */
    abstract Version current();

    final View view() {
        return view;
    }

    @Override
    public Node snapshot() {
        Version fixed = current();
        return new AbstractNode(view, path) {
            @Override
            Version current() {
                return fixed;
            }
        };
    }

    @Override
    public Fqn path() {
        return path;
    }

    @Override
    public boolean exists() {
        return current().exists();
    }

    @Override
    public long version() {
        Version version = current();
        return version.exists() ? version.commit() : 0;
    }

    @Override
    public Map<String, Object> attributes() {
        byte[] attributes = current().attributes();
        return attributes == null ? Map.of() : AttributeCodec.decode(attributes);
    }

    @Override
    public byte[] annotation() {
        byte[] attributes = current().attributes();
        return attributes == null ? new byte[0] : NodeHeader.annotationOf(attributes);
    }

    @Override
    public @Nullable Object get(String attribute) {
        byte[] attributes = current().attributes();
        return attributes == null ? null : AttributeCodec.get(attributes, attribute);
    }

    @Override
    public Optional<Instant> deadline() {
        long deadline = current().deadline();
        return deadline == NodeHeader.NEVER ? Optional.empty() : Optional.of(Instant.ofEpochMilli(deadline));
    }

    @Override
    public String getText(String attribute) {
        return as(String.class, "text", attribute, required(attribute));
    }

    @Override
    public long getLong(String attribute) {
        byte[] attributes = requiredAttributes();
        int position = requiredPosition(attributes, attribute);
        return AttributeCodec.isLongAt(attributes, position)
                ? AttributeCodec.longAt(attributes, position)
                : as(Long.class, "a long", attribute, AttributeCodec.valueAt(attributes, position));
    }

    @Override
    public double getDouble(String attribute) {
        return as(Number.class, "a number", attribute, required(attribute)).doubleValue();
    }

    @Override
    public BigDecimal getDecimal(String attribute) {
        Object value = required(attribute);
        return value instanceof Long whole
                ? BigDecimal.valueOf(whole)
                : as(BigDecimal.class, "a decimal", attribute, value);
    }

    @Override
    public boolean getBoolean(String attribute) {
        return as(Boolean.class, "a boolean", attribute, required(attribute));
    }

    @Override
    public Instant getInstant(String attribute) {
        return as(Instant.class, "an instant", attribute, required(attribute));
    }

    @Override
    public byte[] getBytes(String attribute) {
        return as(byte[].class, "bytes", attribute, required(attribute));
    }

    @Override
    public List<Object> getList(String attribute) {
        List<?> list = as(List.class, "a list", attribute, required(attribute));
        return List.copyOf(list);
    }

    @Override
    public Node child(String name) {
        return view.get(path.child(name));
    }

    @Override
    public Node parent() {
        return view.get(path.parent());
    }

    @Override
    public Nodes children() {
        return view.children(path);
    }

    @Override
    public String toString() {
        return path.toString();
    }

    private Object required(String attribute) {
        byte[] attributes = requiredAttributes();
        return AttributeCodec.valueAt(attributes, requiredPosition(attributes, attribute));
    }

    private byte[] requiredAttributes() {
        byte[] attributes = current().attributes();
        if (attributes == null) {
            throw new NotFoundException("there is no node " + path);
        }
        return attributes;
    }

    private int requiredPosition(byte[] attributes, String attribute) {
        int position = AttributeCodec.find(attributes, attribute);
        if (position == AttributeCodec.ABSENT) {
            throw new NotFoundException(path + " has no attribute '" + attribute + "'");
        }
        return position;
    }

    private <T> T as(Class<T> type, String typeName, String attribute, Object value) {
        if (!type.isInstance(value)) {
            String actual = value instanceof List ? "List" : value.getClass().getSimpleName();
            throw new StoreException(
                    "attribute '" + attribute + "' of " + path + " is of type " + actual + ", not " + typeName);
        }
        return type.cast(value);
    }
}
