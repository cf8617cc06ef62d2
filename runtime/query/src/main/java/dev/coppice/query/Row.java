package dev.coppice.query;

import dev.coppice.records.Mapping;
import dev.coppice.records.MappingException;
import dev.coppice.store.Fqn;
import dev.coppice.store.NotFoundException;
import dev.coppice.store.StoreException;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One version of a node, as a query found it, or the {@linkplain Aggregate aggregates} of some rows. It stays usable after its results are closed.
 *
 * <p>The typed getters behave as those of {@link dev.coppice.store.Node}. They throw {@link NotFoundException} if the attribute
 * is missing, and {@link StoreException} if its value has another type.
 */
public record Row(Fqn path, Map<String, Object> attributes) {
    /** The last name of the path. */
    public String name() {
        return path.name();
    }

    /** Returns the value, or null if the attribute is missing. */
    public @Nullable Object get(String attribute) {
        return attributes.get(attribute);
    }

    /** Returns text. */
    public String getText(String attribute) {
        return required(attribute, String.class, "text");
    }

    /** Returns a long. */
    public long getLong(String attribute) {
        return required(attribute, Long.class, "a long");
    }

    /** Returns a double, or the nearest one to a long or a decimal. */
    public double getDouble(String attribute) {
        return required(attribute, Number.class, "a number").doubleValue();
    }

    /** Returns a decimal, or a long as one. */
    public BigDecimal getDecimal(String attribute) {
        return get(attribute) instanceof Long whole
                ? BigDecimal.valueOf(whole)
                : required(attribute, BigDecimal.class, "a decimal");
    }

    /** Returns a boolean. */
    public boolean getBoolean(String attribute) {
        return required(attribute, Boolean.class, "a boolean");
    }

    /** Returns an instant. */
    public Instant getInstant(String attribute) {
        return required(attribute, Instant.class, "an instant");
    }

    /** Returns a copy of the bytes. */
    public byte[] getBytes(String attribute) {
        return required(attribute, byte[].class, "bytes").clone();
    }

    /** Returns an unmodifiable list. */
    public List<Object> getList(String attribute) {
        List<?> list = required(attribute, List.class, "a list");
        return List.copyOf(list);
    }

    /**
     * Returns the row as a record or a DTO.
     *
     * @throws IllegalArgumentException if the class cannot be stored without a converter
     * @throws MappingException if the row does not fit it
     */
    public <T> T as(Class<T> type) {
        return as(Mapping.of(type));
    }

    /**
     * Returns the object that a mapping makes of the row.
     *
     * @throws MappingException if the row does not fit its class
     */
    public <T> T as(Mapping<T> mapping) {
        return mapping.read(path, attributes);
    }

    private <T> T required(String attribute, Class<T> type, String typeName) {
        Object value = get(attribute);
        if (value == null) {
            throw new NotFoundException(path + " has no attribute '" + attribute + "'");
        }
        if (type.isInstance(value)) {
            return type.cast(value);
        }
        String found = value instanceof List ? "List" : value.getClass().getSimpleName();
        throw new StoreException(
                "attribute '%s' of %s is of type %s, not %s".formatted(attribute, path, found, typeName));
    }
}
