package dev.coppice.store.internal.versions;

import dev.coppice.storage.Commit;
import dev.coppice.store.Change;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.codec.AttributeCodec;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The step of one node from one version to the next. */
public record NodeChange(Fqn path, Version from, Version to) implements Change {
    /** This record, the path's entries in maps, and the lists that hold it. */
    private static final int OVERHEAD = 96;

    @Override
    public @Nullable Map<String, Object> before() {
        return from.attributes() == null ? null : AttributeCodec.decode(from.attributes());
    }

    @Override
    public @Nullable Map<String, Object> after() {
        return to.attributes() == null ? null : AttributeCodec.decode(to.attributes());
    }

    public boolean creates() {
        return !from.exists() && to.exists();
    }

    /** The root exists before it is first stored, which is when its version leaves 0. */
    boolean addsToStorage() {
        return to.exists() && (!from.exists() || from.commit() == 0);
    }

    public Commit.Write toWrite() {
        if (to.attributes() == null) {
            return new Commit.Write(Commit.Kind.REMOVE, path, Version.NO_ATTRIBUTES);
        }
        return new Commit.Write(addsToStorage() ? Commit.Kind.CREATE : Commit.Kind.UPDATE, path, to.attributes());
    }

    public long weight() {
        return OVERHEAD + Paths.weight(path) + from.weight() + to.weight();
    }

    @Override
    public String toString() {
        return path + ": " + before() + " -> " + after();
    }
}
