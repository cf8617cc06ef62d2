package dev.coppice.disk.internal.format1;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;

/** The SQLite database of format 1: the tables {@code node} and {@code checkpoint(last_commit, complement)}. */
final class Database {
    private static final String NODES = "node";
    private static final String CHECKPOINT = "checkpoint";

    /** Where SQLite puts the two tables in a new database, and so the best guess if the schema is damaged. */
    private static final Map<String, Long> USUAL_ROOTS = Map.of(NODES, 2L, CHECKPOINT, 3L);

    private final Pages pages;
    private final String file;
    private final DamageListener listener;
    private final Map<String, Long> roots;

    Database(Pages pages, String file, DamageListener listener) throws IOException {
        this.pages = pages;
        this.file = file;
        this.listener = listener;
        this.roots = readRoots();
    }

    /** The last commit that the table holds, unless that number is damaged. */
    OptionalLong readCheckpoint() throws IOException {
        try {
            TreePage page = smallTable(roots.getOrDefault(CHECKPOINT, 0L));
            if (page.cellCount() == 1) {
                Columns columns = page.record(0);
                long checkpoint = columns.nextInteger();
                if (checkpoint >= 0 && columns.nextInteger() == ~checkpoint) {
                    return OptionalLong.of(checkpoint);
                }
            }
            throw new Malformed("the number of the last checkpoint is wrong");
        } catch (Malformed damage) {
            report(damage);
            return OptionalLong.empty();
        }
    }

    void forEachRow(Row.Sink sink) throws IOException {
        boolean whole = new NodeTree(pages, file, listener, sink).walk(roots.getOrDefault(NODES, 0L));
        // Tables that somebody added by hand, as ANALYZE does, have pages that are not counted here.
        if (whole && roots.size() == USUAL_ROOTS.size()) {
            try {
                pages.checkAllAccountedFor();
            } catch (Malformed damage) {
                report(damage);
            }
        }
    }

    /** Page 1 holds the table {@code sqlite_schema(type, name, tbl_name, rootpage, sql)}. */
    private Map<String, Long> readRoots() throws IOException {
        try {
            pages.checkMagic();
            TreePage schema = smallTable(1);
            Map<String, Long> found = new HashMap<>();
            for (int cell = 0; cell < schema.cellCount(); cell++) {
                Columns columns = schema.record(cell);
                columns.nextBytes();
                String name = new String(columns.nextBytes(), UTF_8);
                columns.nextBytes();
                found.put(name, columns.nextInteger());
            }
            if (!found.keySet().containsAll(USUAL_ROOTS.keySet())) {
                throw new Malformed("a table is missing");
            }
            return found;
        } catch (Malformed damage) {
            report(damage);
            return USUAL_ROOTS;
        }
    }

    private TreePage smallTable(long root) throws IOException, Malformed {
        TreePage page = new TreePage(pages, root);
        if (page.type() != TreePage.TABLE_LEAF) {
            throw new Malformed("page " + root + " is not that of a small table");
        }
        return page;
    }

    private void report(Malformed damage) throws IOException {
        listener.damaged(file + " is damaged: " + damage.getMessage());
    }
}
