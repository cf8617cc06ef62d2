package dev.coppice.cycle;

import org.osgi.annotation.versioning.ProviderType;

/**
 * Byte arrays outside the heap. A freed slot is reused only once the readers that might have its handle have left the
 * arena's domain. Safe for any number of threads, if they publish handles safely, as through a volatile field.
 *
 * <p>The memory goes back to the system when the arena is collected.
 */
@ProviderType
public interface Arena {
    /** What {@link #store} returns when there is no room. */
    long NONE = 0;

    /** Handles are positive, and fit in this many bits. */
    int HANDLE_BITS = 40;

    /** The most bytes that one slot holds. */
    int MAX_LENGTH = 65_532;

    /** Copies the bytes in and returns their handle, or {@link #NONE} if there is no room or they are too many. */
    long store(byte[] bytes);

    /**
     * Copies the bytes out. The caller must have found the handle under the cycle lock that it still holds.
     *
     * @throws IllegalStateException if it holds none
     * @throws IllegalArgumentException if the handle lies outside this arena
     */
    byte[] read(long handle);

    /**
     * Frees a slot whose handle new readers can no longer find. Call it once for each handle.
     *
     * @throws IllegalArgumentException if the handle lies outside this arena
     */
    void free(long handle);

    /** The bytes of the slots that are in use, or are waiting to be reused. */
    long usedBytes();

    /** The bytes taken from the system. */
    long reservedBytes();
}
