package dev.coppice.query.internal.script;

/** Hears what a filter meets in each row, so that a query can point out likely mistakes. Called on the filter's thread. */
public interface Observer {
    /** The filter read an attribute, or a nested value such as {@code addr.city}. */
    void attributeRead(String name, boolean present);

    /**
     * The filter compared two values, neither of which was missing.
     *
     * @param comparison roughly as it was written, such as {@code day < now()}
     * @param leftType in the words of an error message, such as "text" or "an instant"
     * @param comparable false if the types alone decided the result
     */
    void compared(String comparison, String leftType, String rightType, boolean comparable);
}
