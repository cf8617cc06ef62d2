package dev.coppice.lock.internal;

import dev.coppice.lock.RemoteLockTable;
import java.util.List;
import java.util.stream.Stream;

/** A span of time in which new owners get the same tables. Immutable, and compared by identity. */
final class Epoch {
    private final List<OpenTable> tables;
    private final List<RemoteLockTable> remotes;

    Epoch(List<OpenTable> tables) {
        this.tables = List.copyOf(tables);
        this.remotes = tables.stream()
                .flatMap(table -> Stream.ofNullable(table.remote()))
                .toList();
    }

    /** Oldest first. All owners lock in this order, so that one key alone cannot deadlock them. */
    List<OpenTable> tables() {
        return tables;
    }

    List<RemoteLockTable> remotes() {
        return remotes;
    }
}
