package dev.coppice.records.internal;

/**
 * Converts the values of one declared type to their stored form and back. Neither is ever null.
 *
 * <p>A stored form is a value that the store can hold, or a {@linkplain Groups group} of them. Both methods throw
 * {@link Mismatch}, and take the number of objects that the value lies within.
 */
interface Codec {
    Object write(Object value, int depth);

    Object read(Object stored, int depth);

    /** Says whether the stored form may be a group. */
    default boolean isGroup() {
        return false;
    }
}
