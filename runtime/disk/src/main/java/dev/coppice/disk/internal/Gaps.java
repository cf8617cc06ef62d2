package dev.coppice.disk.internal;

import dev.coppice.storage.Commit;
import dev.coppice.store.Fqn;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Remembers a few spans that hold tombstones and no node, so that scans can skip them. Without this, taking the head of a
 * queue would walk over every child that was removed before it.
 *
 * <p>Invariant: a confirmed gap holds no node whose commit has returned. A scan opens a gap <em>before</em> it reads, and
 * a commit narrows the gaps <em>after</em> its nodes can be read. So a node that is created meanwhile is either seen by
 * the scan or cut out of the gap.
 */
final class Gaps {
    private static final int MOST_GAPS = 32;

    /** A span that only ever gets narrower. Written under the mutex; volatile, so that scans take no lock. */
    static final class Gap {
        private volatile Span span;
        private volatile boolean confirmed;

        private Gap(Span span) {
            this.span = span;
        }
    }

    private final ReentrantLock mutex = new ReentrantLock();

    /** Oldest first. Changed under the mutex. */
    private final List<Gap> gaps = new CopyOnWriteArrayList<>();

    /** Returns a scan without the part at its start that is known to have no node. */
    Span skip(Span scan) {
        Span rest = scan;
        for (Gap gap : gaps) {
            // In this order: the span is narrowed before the gap is confirmed.
            if (gap.confirmed) {
                Span empty = gap.span;
                if (empty.touchesStartOf(rest)) {
                    rest = rest.after(scan.backward() ? empty.from() : empty.to());
                }
            }
        }
        return rest;
    }

    /** Starts to watch for nodes that are created in a span. Scans ignore the gap until it is confirmed. */
    Gap open(Span scan) {
        Gap gap = new Gap(scan);
        mutex.lock();
        try {
            gaps.add(gap);
            if (gaps.size() > MOST_GAPS) {
                gaps.remove(0);
            }
            return gap;
        } finally {
            mutex.unlock();
        }
    }

    /** Notes that a scan which began after the gap was opened found no node before a place. */
    void confirm(Gap gap, Fqn place) {
        mutex.lock();
        try {
            Span empty = gap.span.until(place);
            gap.span = empty;
            gap.confirmed = true;
            gaps.removeIf(other -> other == gap ? empty.isEmpty() : other.confirmed && empty.covers(other.span));
        } finally {
            mutex.unlock();
        }
    }

    /** Cuts the new nodes out of the gaps. Each keeps the side at which its scan started. */
    void narrowFor(List<Commit> commits) {
        if (gaps.isEmpty()) {
            return;
        }
        mutex.lock();
        try {
            for (Commit commit : commits) {
                for (Commit.Write write : commit.writes()) {
                    if (write.kind() == Commit.Kind.CREATE) {
                        narrowFor(write.path());
                    }
                }
            }
        } finally {
            mutex.unlock();
        }
    }

    private void narrowFor(Fqn created) {
        for (Gap gap : gaps) {
            Span span = gap.span;
            if (span.contains(created)) {
                gap.span = span.until(span.placeBefore(created));
            }
        }
    }
}
