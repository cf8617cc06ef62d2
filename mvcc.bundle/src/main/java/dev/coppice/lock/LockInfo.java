package dev.coppice.lock;

import java.util.List;

/**
 * A held lock.
 *
 * @param key the key, as text
 * @param holder the label of its holder
 * @param waiters the labels of those who wait for it, or for a key that shares its slot, first in line first
 */
public record LockInfo(String key, String holder, List<String> waiters) {
    /** Copies the list of waiters. */
    public LockInfo {
        waiters = List.copyOf(waiters);
    }
}
