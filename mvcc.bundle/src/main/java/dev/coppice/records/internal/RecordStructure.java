package dev.coppice.records.internal;

import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A record. It is read through its accessors and made by its canonical constructor, so its own checks and copies apply. */
final class RecordStructure implements Structure {
    private static final Object[] NO_ARGUMENTS = {};

    private final List<Member> members = new ArrayList<>();
    private final Method[] accessors;
    private final Constructor<?> constructor;

    RecordStructure(DeclaredType type) throws ReflectiveOperationException {
        Class<?> raw = type.raw();
        RecordComponent[] components = raw.getRecordComponents();
        Class<?>[] parameters = new Class<?>[components.length];
        accessors = new Method[components.length];
        for (int i = 0; i < components.length; i++) {
            RecordComponent component = components[i];
            parameters[i] = component.getType();
            // Unlike getAccessor(), this shares the code that the JDK generates with every other mapping of the class.
            accessors[i] = Structure.accessible(raw.getDeclaredMethod(component.getName()), raw);
            Object zero = Array.get(Array.newInstance(component.getType(), 1), 0);
            members.add(new Member(component.getName(), type.resolve(component.getGenericType()), zero));
        }
        constructor = Structure.accessible(raw.getDeclaredConstructor(parameters), raw);
    }

    @Override
    public List<Member> members() {
        return members;
    }

    @Override
    public @Nullable Object get(Object owner, int position) throws ReflectiveOperationException {
        return accessors[position].invoke(owner, NO_ARGUMENTS);
    }

    @Override
    public Object create(@Nullable Object[] values) throws ReflectiveOperationException {
        for (int i = 0; i < values.length; i++) {
            if (values[i] == null) {
                values[i] = members.get(i).initial();
            }
        }
        return constructor.newInstance(values);
    }
}
