package dev.coppice.records.internal;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A DTO in OSGi's sense. It need not extend {@code org.osgi.dto.DTO}, but all its state must be in public fields that can be
 * set, or storing it would lose some in silence. Static and transient fields are no state.
 */
final class DtoStructure implements Structure {
    private final List<Member> members = new ArrayList<>();
    private final List<Field> fields = new ArrayList<>();
    private final Constructor<?> constructor;

    DtoStructure(DeclaredType type) throws ReflectiveOperationException {
        constructor = Structure.accessible(type.raw().getConstructor(), type.raw());
        addFields(type, constructor.newInstance());
    }

    /** Says whether a class is meant as a DTO. The constructor of this class says what is wrong with one that is not quite. */
    static boolean resembles(Class<?> type) {
        return !Modifier.isAbstract(type.getModifiers())
                && Arrays.stream(type.getFields()).anyMatch(DtoStructure::isState)
                && Arrays.stream(type.getConstructors()).anyMatch(each -> each.getParameterCount() == 0);
    }

    @Override
    public List<Member> members() {
        return members;
    }

    @Override
    public @Nullable Object get(Object owner, int position) throws ReflectiveOperationException {
        return fields.get(position).get(owner);
    }

    @Override
    public Object create(@Nullable Object[] values) throws ReflectiveOperationException {
        Object dto = constructor.newInstance();
        for (int i = 0; i < values.length; i++) {
            if (values[i] != null) {
                fields.get(i).set(dto, values[i]);
            }
        }
        return dto;
    }

    private void addFields(DeclaredType type, Object sample) throws IllegalAccessException {
        if (type.raw().getSuperclass() != null) {
            addFields(type.resolve(type.raw().getGenericSuperclass()), sample);
        }
        for (Field field : type.raw().getDeclaredFields()) {
            if (!isState(field)) {
                continue;
            }
            String name = field.getName();
            if (!Modifier.isPublic(field.getModifiers()) || Modifier.isFinal(field.getModifiers())) {
                throw new IllegalArgumentException(
                        "its field '" + name + "' must be public and not final, or transient");
            }
            if (members.stream().anyMatch(member -> member.name().equals(name))) {
                throw new IllegalArgumentException("it has two fields named '" + name + "'");
            }
            fields.add(Structure.accessible(field, type.raw()));
            members.add(new Member(name, type.resolve(field.getGenericType()), field.get(sample)));
        }
    }

    private static boolean isState(Field field) {
        return (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0 && !field.isSynthetic();
    }
}
