package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.metadata.internal.Waits.Obstacle;
import dev.coppice.support.Deadline;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A lookup that met no cached object or a closed gate. It loads and waits until it holds a valid one. */
final class Lookup {
    private final Cache cache;
    private final Holder holder;
    private final Deadline deadline;

    Lookup(Cache cache, Holder holder) {
        this.cache = cache;
        this.holder = holder;
        this.deadline = Deadline.after(cache.timeout);
    }

    Compiled find(MetaName name) {
        for (int losses = 0; ; losses++) {
            Optional<Compiled> found = cache.locked(() -> takeCached(name));
            if (found.isPresent()) {
                return found.get();
            }
            if (losses > 8 && deadline.hasPassed()) {
                throw new ObjectInUseException("object in use: " + name + " keeps changing while it is being compiled");
            }
            new Load(cache, holder.user, deadline).run(name);
        }
    }

    private Optional<Compiled> takeCached(MetaName name) {
        cache.waits.untilClear(holder.user, name, deadline, () -> obstaclesTo(cache.valid.get(name)));
        Optional<Compiled> object = Optional.ofNullable(cache.valid.get(name));
        object.ifPresent(holder::take);
        return object;
    }

    private List<Obstacle> obstaclesTo(@Nullable Compiled object) {
        List<Obstacle> obstacles = new ArrayList<>();
        for (MetaName name : object == null ? Set.<MetaName>of() : object.closure.keySet()) {
            Change writer = cache.writers.get(name);
            if (writer != null && writer.prepared) {
                // A commit ends by itself, so even its own attachment may wait for it.
                obstacles.add(new Obstacle(null, writer + ", which is committing " + name));
            } else if (holder.takesLocks() && (writer != null || cache.isWantedElsewhere(name)) && !isAwaitedBy(name)) {
                obstacles.add(
                        writer == null
                                ? new Obstacle(null, "another process")
                                : new Obstacle(writer.user, writer + ", which is changing " + name));
            }
        }
        return obstacles;
    }

    /** A writer that waits for this attachment must not make it queue behind that writer. */
    private boolean isAwaitedBy(MetaName name) {
        return cache.readersOf(name).anyMatch(reader -> reader.user == holder.user);
    }
}
