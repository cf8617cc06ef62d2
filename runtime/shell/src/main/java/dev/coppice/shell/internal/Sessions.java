package dev.coppice.shell.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.shell.internal.command.Session;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import org.apache.felix.service.command.CommandSession;

/** The state of each Gogo session. Gogo does not say when one ends, so its state is closed once it is garbage collected. */
final class Sessions implements AutoCloseable {
    private record Entry(WeakReference<CommandSession> gogo, Session session) {}

    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private final List<Entry> entries = new ArrayList<>();

    Session of(CommandSession gogo) {
        mutex.lock();
        try {
            closeIf(entry -> entry.gogo.refersTo(null));
            for (Entry entry : entries) {
                if (entry.gogo.refersTo(gogo)) {
                    return entry.session;
                }
            }
            Session session = new Session();
            entries.add(new Entry(new WeakReference<>(gogo), session));
            return session;
        } finally {
            mutex.unlock();
        }
    }

    @Override
    public void close() {
        mutex.lock();
        try {
            closeIf(entry -> true);
        } finally {
            mutex.unlock();
        }
    }

    @GuardedBy("mutex")
    private void closeIf(Predicate<Entry> ended) {
        List<Entry> closing = entries.stream().filter(ended).toList();
        entries.removeAll(closing);
        closing.forEach(entry -> entry.session.close());
    }
}
