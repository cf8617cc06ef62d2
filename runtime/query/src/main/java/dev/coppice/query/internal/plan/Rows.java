package dev.coppice.query.internal.plan;

import dev.coppice.query.Row;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Node;
import java.util.Map;

/** Makes rows of nodes, and estimates the memory that they take. */
final class Rows {
    private static final int BYTES_PER_ROW = 200;
    private static final int BYTES_PER_ATTRIBUTE = 48;

    private Rows() {}

    static Row of(Node version) {
        return new Row(version.path(), version.attributes());
    }

    static long weigh(Row row) {
        long bytes = BYTES_PER_ROW + Values.weigh(row.name());
        for (Map.Entry<String, Object> attribute : row.attributes().entrySet()) {
            bytes += BYTES_PER_ATTRIBUTE + Values.weigh(attribute.getKey()) + Values.weigh(attribute.getValue());
        }
        return bytes;
    }
}
