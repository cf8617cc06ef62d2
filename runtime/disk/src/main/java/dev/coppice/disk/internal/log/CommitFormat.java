package dev.coppice.disk.internal.log;

import dev.coppice.storage.Commit;
import dev.coppice.store.Fqn;
import dev.coppice.support.Wtf8;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The body of a commit, which its frames carry in parts.
 *
 * <pre>
 * commit: count write*
 * write:  kind ancestor nameCount sized-name* sized-attributes
 * </pre>
 *
 * <p>A path is some names below an ancestor that the commit has spelled before. The root is ancestor 0, and each name
 * but a path's last adds the next. So siblings cost their own names only, and share their parent again when they are
 * read: a commit takes no more memory in a recovery than it did in its transaction.
 */
final class CommitFormat {
    private static final int CREATE = 1;
    private static final int UPDATE = 2;
    private static final int REMOVE = 3;

    /** The bytes of a body. Reading past its end throws {@link IllegalArgumentException}. */
    interface Body {
        int readNumber() throws IOException;

        byte[] readSized() throws IOException;
    }

    private CommitFormat() {}

    static void write(Commit commit, FrameWriter out) throws IOException {
        Map<Fqn, Integer> ancestors = new HashMap<>();
        out.writeNumber(commit.writes().size());
        for (Commit.Write write : commit.writes()) {
            out.writeNumber(
                    switch (write.kind()) {
                        case CREATE -> CREATE;
                        case UPDATE -> UPDATE;
                        case REMOVE -> REMOVE;
                    });
            writePath(write.path(), 0, ancestors, out);
            out.writeSized(write.attributes());
        }
    }

    /** @throws IllegalArgumentException if the body is malformed */
    static Commit read(long number, Body in) throws IOException {
        List<Fqn> ancestors = new ArrayList<>(List.of(Fqn.ROOT));
        List<Commit.Write> writes = new ArrayList<>();
        for (int left = in.readNumber(); left > 0; left--) {
            Commit.Kind kind = switch (in.readNumber()) {
                case CREATE -> Commit.Kind.CREATE;
                case UPDATE -> Commit.Kind.UPDATE;
                case REMOVE -> Commit.Kind.REMOVE;
                default -> throw new IllegalArgumentException("a write is of an unknown kind");
            };
            writes.add(new Commit.Write(kind, readPath(ancestors, in), in.readSized()));
        }
        return new Commit(number, writes);
    }

    /** Climbs to an ancestor that has a number, and writes the names on the way back down. */
    private static void writePath(Fqn path, int namesBelow, Map<Fqn, Integer> ancestors, FrameWriter out)
            throws IOException {
        int known = path.isRoot() ? 0 : namesBelow == 0 ? -1 : ancestors.getOrDefault(path, -1);
        if (known >= 0) {
            out.writeNumber(known);
            out.writeNumber(namesBelow);
            return;
        }
        writePath(path.parent(), namesBelow + 1, ancestors, out);
        out.writeSized(Wtf8.encode(path.name()));
        if (namesBelow > 0) {
            ancestors.put(path, ancestors.size() + 1);
        }
    }

    private static Fqn readPath(List<Fqn> ancestors, Body in) throws IOException {
        int known = in.readNumber();
        if (known >= ancestors.size()) {
            throw new IllegalArgumentException("a path has an unknown ancestor");
        }
        Fqn path = ancestors.get(known);
        for (int left = in.readNumber(); left > 0; left--) {
            byte[] name = in.readSized();
            path = path.child(Wtf8.decode(name, 0, name.length));
            if (left > 1) {
                ancestors.add(path);
            }
        }
        return path;
    }
}
