package dev.coppice.records.internal;

import dev.coppice.store.Tree;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A record or a DTO, which is stored as the group of its members. One that is null or an empty optional is left out. */
final class ObjectCodec implements Codec {
    /** It also ends the writing of a DTO that contains itself. */
    static final int MAX_DEPTH = Tree.MAX_LIST_NESTING;

    /**
     * A member, and how it is stored.
     *
     * @param type with the codec, that of the content if the member is optional
     */
    record Slot(Structure.Member member, @Nullable OptionalKind optional, DeclaredType type, Codec codec) {}

    /** Finds the stored form of a member, or null. */
    private interface Source {
        @Nullable
        Object find(Slot slot);
    }

    private final DeclaredType type;
    private final Structure structure;

    /**
     * Set once, after construction, since a type may mention itself. Other threads reach this object only through a final
     * field of a mapping, which is written later.
     */
    private Slot[] slots = {};

    ObjectCodec(DeclaredType type, Structure structure) {
        this.type = type;
        this.structure = structure;
    }

    static Mismatch tooDeep() {
        return new Mismatch("is nested more than " + MAX_DEPTH + " deep, or contains itself");
    }

    void link(List<Slot> members) {
        slots = members.toArray(Slot[]::new);
    }

    /** Says whether each member is at most one attribute, so that {@link #readFlat} can be used. */
    boolean isFlat() {
        return List.of(slots).stream().noneMatch(slot -> slot.codec.isGroup());
    }

    @Override
    public boolean isGroup() {
        return true;
    }

    @Override
    public Map<String, Object> write(Object value, int depth) {
        if (depth > MAX_DEPTH) {
            throw tooDeep();
        }
        if (value.getClass() != type.raw()) {
            throw new Mismatch("is a " + value.getClass().getName() + ", but would be read back as " + type);
        }
        NamedValues group = new NamedValues(slots.length);
        for (int i = 0; i < slots.length; i++) {
            Slot slot = slots[i];
            try {
                Object content = contentOf(slot, structure.get(value, i));
                if (content == null) {
                    continue;
                }
                Object stored = slot.codec.write(content, depth + 1);
                if (slot.codec.isGroup()) {
                    Groups.spread(slot.member.name(), stored, group);
                } else {
                    group.add(slot.member.name(), stored);
                }
            } catch (Mismatch mismatch) {
                throw mismatch.inMember(slot.member.name());
            } catch (ReflectiveOperationException failure) {
                throw Mismatch.thrownBy("its accessor", failure.getCause()).inMember(slot.member.name());
            }
        }
        return group;
    }

    @Override
    public Object read(Object stored, int depth) {
        if (depth > MAX_DEPTH) {
            throw tooDeep();
        }
        Map<?, ?> group = Groups.unpack(stored, type);
        return assemble(
                slot -> slot.codec.isGroup()
                        ? Groups.gather(slot.member.name(), group, slot.type)
                        : group.get(slot.member.name()),
                depth);
    }

    /** Reads the members by name, which spares decoding the names, and the attributes that the class lacks. */
    Object readFlat(Function<String, @Nullable Object> attributes) {
        return assemble(slot -> attributes.apply(slot.member.name()), 0);
    }

    private Object assemble(Source source, int depth) {
        @Nullable Object[] values = new Object[slots.length];
        for (int i = 0; i < slots.length; i++) {
            Slot slot = slots[i];
            try {
                Object stored = source.find(slot);
                Object content = stored == null ? null : slot.codec.read(stored, depth + 1);
                values[i] = slot.optional == null ? content : slot.optional.wrap(content);
            } catch (Mismatch mismatch) {
                throw mismatch.inMember(slot.member.name());
            }
        }
        try {
            return structure.create(values);
        } catch (ReflectiveOperationException failure) {
            throw Mismatch.thrownBy("the constructor of " + type, failure.getCause());
        }
    }

    private static @Nullable Object contentOf(Slot slot, @Nullable Object value) {
        if (slot.optional != null) {
            return value == null ? null : slot.optional.unwrap(value);
        }
        if (value == null && slot.member.initial() != null) {
            throw new Mismatch("is null, but would be read back as the field's initial value");
        }
        return value;
    }
}
