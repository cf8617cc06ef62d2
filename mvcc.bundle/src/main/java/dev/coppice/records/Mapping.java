package dev.coppice.records;

import dev.coppice.records.internal.Codecs;
import dev.coppice.records.internal.Mismatch;
import dev.coppice.records.internal.NodeCodec;
import dev.coppice.records.internal.Scalars;
import dev.coppice.records.internal.WeakClassCache;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.NotFoundException;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * How the objects of one class become attributes, and back. Immutable, and safe for any number of threads.
 *
 * <p>The class is a record, or a DTO: one with only public fields and a public constructor without parameters. Each component
 * or field becomes an attribute of its name:
 *
 * <table>
 * <caption>Types, and how they are stored</caption>
 * <tr><th>Declared as<th>Stored as
 * <tr><td>a type that the store holds, or a narrower number<td>itself
 * <tr><td>an enum, {@code char}, {@code UUID}, {@code URI}, {@code Fqn}<td>text
 * <tr><td>{@code Duration}, {@code Year}<td>a number of seconds, or of the year
 * <tr><td>another type of {@code java.time}<td>ISO 8601 text
 * <tr><td>{@code Optional}<td>its content; null and empty are no attribute
 * <tr><td>a list, set or array<td>a list
 * <tr><td>a record, a DTO, or a map whose keys are stored as text<td>attributes such as {@code address.city}
 * <tr><td>any other map, or one of the last row inside a list or map<td>a list of {@code [key, value]} pairs
 * </table>
 *
 * <p>An attribute without a component is ignored. A component without an attribute is null, zero, false or an empty
 * {@code Optional}, and a DTO's field keeps its initial value. Only declared types decide what is created: nothing stored
 * names a class.
 */
public final class Mapping<T> {
    private static final WeakClassCache<Mapping<?>> WITHOUT_CONVERTERS = new WeakClassCache<>(Mapping::new);

    private final Class<T> type;
    private final NodeCodec codec;

    private Mapping(Class<T> type, Converter... converters) {
        this.type = type;
        this.codec = Codecs.forNodes(
                type, Arrays.stream(converters).map(Converter::conversion).toList());
    }

    /**
     * Returns the mapping of a class. With converters, each call examines the class again, so keep the result.
     *
     * @throws IllegalArgumentException if the class, or a type that it mentions, cannot be stored, or has two converters
     */
    @SuppressWarnings("unchecked") // The cache makes each mapping from its key.
    public static <T> Mapping<T> of(Class<T> type, Converter... converters) {
        return converters.length == 0 ? (Mapping<T>) WITHOUT_CONVERTERS.get(type) : new Mapping<>(type, converters);
    }

    /**
     * Returns what a single value, such as an enum constant or a date, is stored as when no converter applies. It is empty
     * for a collection, a record, and a type that needs a converter.
     */
    public static Optional<Object> storedFormOf(Object value) {
        return Scalars.storedFormOf(value);
    }

    /**
     * Returns the attributes that stand for an object, in the order of its components. The map is unmodifiable.
     *
     * @throws IllegalArgumentException if the object holds something that cannot be stored, such as a null in a list
     */
    public Map<String, Object> attributesOf(T value) {
        try {
            return codec.write(Objects.requireNonNull(value, "value"));
        } catch (Mismatch mismatch) {
            throw new IllegalArgumentException(mismatch.describeWriting(type), mismatch.getCause());
        }
    }

    /**
     * Makes an object of one version of a node.
     *
     * @throws NotFoundException if the node is missing
     * @throws MappingException if it does not fit the class
     */
    public T read(Node node) {
        Node version = node.snapshot();
        if (!version.exists()) {
            throw new NotFoundException("there is no node " + node.path());
        }
        try {
            return type.cast(codec.read(version));
        } catch (Mismatch mismatch) {
            throw new MappingException(mismatch.describeReading(node.path(), type), mismatch.getCause());
        }
    }

    /**
     * Makes an object of attributes that came from the store, such as those of a {@link dev.coppice.store.Change}.
     *
     * @param path serves only for the message of an exception
     * @throws MappingException if they do not fit the class
     */
    public T read(Fqn path, Map<String, Object> attributes) {
        try {
            return type.cast(codec.read(attributes));
        } catch (Mismatch mismatch) {
            throw new MappingException(mismatch.describeReading(path, type), mismatch.getCause());
        }
    }
}
