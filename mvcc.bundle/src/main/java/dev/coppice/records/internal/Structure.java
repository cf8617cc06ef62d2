package dev.coppice.records.internal;

import java.lang.reflect.AccessibleObject;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How the objects of a record or DTO class are taken apart and put together. */
interface Structure {
    /**
     * A component or a field.
     *
     * @param initial what it holds if it is not set
     */
    record Member(String name, DeclaredType type, @Nullable Object initial) {}

    List<Member> members();

    /** Returns the value of the member at a position. */
    @Nullable
    Object get(Object owner, int position) throws ReflectiveOperationException;

    /** Makes an object from one value for each member, where null leaves it unset. It may change the array. */
    Object create(@Nullable Object[] values) throws ReflectiveOperationException;

    static <T extends AccessibleObject> T accessible(T member, Class<?> owner) {
        if (!member.trySetAccessible()) {
            throw new IllegalArgumentException(
                    "its module must open the package " + owner.getPackageName() + " to reflection");
        }
        return member;
    }
}
