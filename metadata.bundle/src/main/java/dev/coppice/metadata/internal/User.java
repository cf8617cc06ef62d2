package dev.coppice.metadata.internal;

import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaChange;
import java.util.Objects;

/** An attachment. Deadlock detection treats it as one party, whatever threads it uses. */
final class User implements Attachment {
    private final Cache cache;
    private final String label;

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

    @Override
    public String toString() {
        return label;
    }
}
