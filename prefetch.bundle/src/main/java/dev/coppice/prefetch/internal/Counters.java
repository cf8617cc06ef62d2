package dev.coppice.prefetch.internal;

import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;

/** The totals that {@link dev.coppice.prefetch.PrefetchStatus#statistics} explains. The mutex of {@link Requests} guards it. */
final class Counters {
    enum Event {
        HINTS,
        HITS,
        WAITS,
        MISSES,
        DROPPED,
        WASTED,
        FAILED
    }

    private final Map<Event, Long> totals = new EnumMap<>(Event.class);

    void count(Event event) {
        totals.merge(event, 1L, Long::sum);
    }

    /** Returns a new map. */
    Map<String, Long> byName() {
        Map<String, Long> named = new LinkedHashMap<>();
        for (Event event : Event.values()) {
            named.put(event.name().toLowerCase(Locale.ROOT), totals.getOrDefault(event, 0L));
        }
        return named;
    }
}
