package dev.coppice.transfer.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Tree;
import dev.coppice.transfer.Observer;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The first reading of a file: collects the keys, and refuses whatever the store would refuse half-way. */
final class CheckingSink implements Source.Sink {
    private static final int RECORDS_PER_REPORT = 1024;

    private final TextFile file;
    private final Target target;
    private final DuplicateKeys keys;
    private final Observer observer;
    private int records;

    CheckingSink(TextFile file, Target target, DuplicateKeys keys, Observer observer) {
        this.file = file;
        this.target = target;
        this.keys = keys;
        this.observer = observer;
    }

    @Override
    public void record(@Nullable String key, long line) throws IOException {
        records = Math.incrementExact(records);
        if (key != null) {
            keys.add(new DuplicateKeys.Use(key, records, line));
        }
        if (records % RECORDS_PER_REPORT == 0) {
            observer.progress("checking", records, file.fractionRead());
        }
    }

    @Override
    public void node(ImportedNode node) {
        checkPath(node.path(), node.line());
        if (node.attributes().values().stream().anyMatch(value -> nestingOf(value) > Tree.MAX_LIST_NESTING)) {
            throw file.error(node.line(), 0, "lists may be nested " + Tree.MAX_LIST_NESTING + " deep");
        }
        if (node.bytes() > Tree.MAX_NODE_BYTES) {
            throw file.error(
                    node.line(), 0, "a node's attributes may take " + (Tree.MAX_NODE_BYTES >> 20) + " MB in all");
        }
        target.expect(node.path());
    }

    private void checkPath(Fqn path, long line) {
        if (target.path().depth() + path.depth() > Tree.MAX_DEPTH) {
            throw file.error(line, 0, "a path may be " + Tree.MAX_DEPTH + " names deep");
        }
        for (Fqn step = path; !step.isRoot(); step = step.parent()) {
            if (step.name().length() > Tree.MAX_NAME_LENGTH) {
                throw file.error(line, 0, "a name may have " + Tree.MAX_NAME_LENGTH + " characters");
            }
        }
        if (target.path().isRoot()
                && !path.isRoot()
                && path.names().get(0).startsWith(Character.toString(Character.MAX_CODE_POINT))) {
            throw file.error(line, 0, "a name directly below the root may not start with U+10FFFF");
        }
    }

    private static int nestingOf(Object value) {
        int deepestItem = 0;
        if (!(value instanceof List<?> list)) {
            return 0;
        }
        for (Object item : list) {
            deepestItem = Math.max(deepestItem, nestingOf(item));
        }
        return deepestItem + 1;
    }
}
