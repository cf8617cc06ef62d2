package dev.coppice.lock.internal;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The keys that one owner holds, newest first. Only the owner changes it. Others may walk the chain for a listing, in
 * which case they see some recent state of it.
 */
final class Holds {
    /** Up to this many keys, a linear search is cheaper than a hash table. */
    private static final int LINEAR_LIMIT = 8;

    static final class Hold {
        private final Object key;
        private int count = 1;
        private @Nullable Hold older;

        private @Nullable Hold newer;

        private Hold(Object key, @Nullable Hold older) {
            this.key = key;
            this.older = older;
        }

        Object key() {
            return key;
        }

        void reenter() {
            count++;
        }

        /** Undoes one request, and says whether it was the last. */
        boolean exit() {
            return --count == 0;
        }
    }

    private @Nullable Hold newest;
    private @Nullable Map<Object, Hold> index;
    private int size;

    @Nullable
    Hold newest() {
        return newest;
    }

    List<Object> keys() {
        List<Object> keys = new ArrayList<>();
        for (Hold hold = newest; hold != null; hold = hold.older) {
            keys.add(hold.key);
        }
        return keys;
    }

    @Nullable
    Hold find(Object key) {
        if (index != null) {
            return index.get(key);
        }
        Hold hold = newest;
        while (hold != null && !key.equals(hold.key)) {
            hold = hold.older;
        }
        return hold;
    }

    void add(Object key) {
        Hold hold = new Hold(key, newest);
        if (newest != null) {
            newest.newer = hold;
        }
        newest = hold;
        size++;
        if (index != null) {
            index.put(key, hold);
        } else if (size > LINEAR_LIMIT) {
            index = new HashMap<>();
            for (Hold each = hold; each != null; each = each.older) {
                index.put(each.key, each);
            }
        }
    }

    /** Gives up the hash table, which would only slow down the removal of all keys. */
    void dropIndex() {
        index = null;
    }

    void remove(Hold hold) {
        if (hold.newer == null) {
            newest = hold.older;
        } else {
            hold.newer.older = hold.older;
        }
        if (hold.older != null) {
            hold.older.newer = hold.newer;
        }
        size--;
        if (index != null) {
            index.remove(hold.key);
        }
    }
}
