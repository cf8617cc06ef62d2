package dev.coppice.lock.internal;

import dev.coppice.lock.RemoteLockTable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** A span of time in which new owners get the same tables. */
final class Epoch {
    /** Oldest first. All owners lock in this order, so that one key alone cannot deadlock them. */
    final OpenTable[] tables;

    final List<RemoteLockTable> remotes;

    Epoch(List<OpenTable> tables) {
        this.tables = tables.toArray(OpenTable[]::new);
        this.remotes = tables.stream()
                .flatMap(table -> Stream.ofNullable(table.remote))
                .toList();
    }

    List<OpenTable> tableList() {
        return Arrays.asList(tables);
    }
}
