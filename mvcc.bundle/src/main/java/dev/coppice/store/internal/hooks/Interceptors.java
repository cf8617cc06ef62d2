package dev.coppice.store.internal.hooks;

import dev.coppice.store.Interceptor;
import dev.coppice.store.Registration;
import dev.coppice.store.RuleInterceptor;
import dev.coppice.store.StoreException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** The registered interceptors: those that see every write, and those that enforce the stored rules of one kind. */
public final class Interceptors {
    private final List<Interceptor> general = new CopyOnWriteArrayList<>();
    private final Map<String, RuleInterceptor> byKind = new ConcurrentHashMap<>();

    public Registration add(Interceptor interceptor) {
        general.add(interceptor);
        return once(() -> general.remove(interceptor));
    }

    /** Throws {@link IllegalStateException} if the kind has an interceptor already. */
    public Registration add(String kind, RuleInterceptor interceptor) {
        if (byKind.putIfAbsent(kind, interceptor) != null) {
            throw new IllegalStateException("rules of kind '" + kind + "' have an interceptor already");
        }
        return once(() -> byKind.remove(kind));
    }

    /** Those that see every write, as a live list. */
    public List<Interceptor> general() {
        return general;
    }

    public @Nullable RuleInterceptor findEnforcerOf(Rule rule) {
        return byKind.get(rule.kind());
    }

    /** Throws a {@link StoreException} that refuses the write if the rule's kind has no interceptor. */
    public RuleInterceptor enforcerOf(Rule rule) {
        RuleInterceptor enforcer = findEnforcerOf(rule);
        if (enforcer == null) {
            throw new StoreException("the children of " + rule.parent() + " are watched by the " + rule
                    + ", whose bundle is not running; start it to write there");
        }
        return enforcer;
    }

    public void afterRestore() {
        byKind.values().forEach(RuleInterceptor::restored);
    }

    private static Registration once(Runnable removal) {
        AtomicBoolean closed = new AtomicBoolean();
        return () -> {
            if (!closed.getAndSet(true)) {
                removal.run();
            }
        };
    }
}
