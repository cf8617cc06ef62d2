package dev.coppice.store.internal.view;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.versions.Version;
import org.jspecify.annotations.Nullable;

/** A node as its view sees it at each call. It remembers the version it was made from, and the view decides whether that still holds. */
final class NodeHandle extends AbstractNode {
    private final @Nullable Version seen;
    private final long seenAt;

    NodeHandle(View view, Fqn path, @Nullable Version seen, long seenAt) {
        super(view, path);
        this.seen = seen;
        this.seenAt = seenAt;
    }

    @Override
    Version current() {
        return view().resolve(path(), seen, seenAt);
    }
}
