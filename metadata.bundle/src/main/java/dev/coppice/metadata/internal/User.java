package dev.coppice.metadata.internal;

import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaChange;
import java.util.Objects;

/** An attachment. In the search for deadlocks it is one party, whatever threads it uses. */
final class User implements Attachment {
    final String label;

    private final Cache cache;

    User(Cache cache, String label) {
        this.cache = cache;
        this.label = Objects.requireNonNull(label, "label");
    }

    @Override
    public LockHolder newLockHolder(String holderLabel) {
        return new Holder(cache, this, holderLabel, false);
    }

    @Override
    public MetaChange newChange(String changeLabel) {
        return new Change(cache, this, changeLabel);
    }
}
