package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.BatchSource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;

/** The requests of one source. {@link Requests} guards it. */
final class Lane<K, T> {
    final BatchSource<K, T> source;
    final Map<K, Request<K, T>> requests = new HashMap<>();
    final Deque<Request<K, T>> queue = new ArrayDeque<>();

    /** How many workers are fetching for it. */
    int workers;

    Lane(BatchSource<K, T> source) {
        this.source = source;
    }
}
