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

/** The registered interceptors: those that see every write, and those that enforce the stored rules of one kind. */
public final class Interceptors {
    /** The flag is read once, so that the commit leader calls no foreign code. */
    private record Enforcer(RuleInterceptor interceptor, boolean ignoresEmptyNodes) {}

    private final List<Interceptor> general = new CopyOnWriteArrayList<>();
    private final Map<String, Enforcer> byKind = new ConcurrentHashMap<>();

    public Registration add(Interceptor interceptor) {
        general.add(interceptor);
        return once(() -> general.remove(interceptor));
    }

    /** Throws {@link IllegalStateException} if the kind has an interceptor already. */
    public Registration add(String kind, RuleInterceptor interceptor) {
        if (byKind.putIfAbsent(kind, new Enforcer(interceptor, interceptor.ignoresEmptyNodes())) != null) {
            throw new IllegalStateException("rules of kind '" + kind + "' have an interceptor already");
        }
        return once(() -> byKind.remove(kind));
    }

    /** Those that see every write, as a live list. */
    public List<Interceptor> general() {
        return general;
    }

    /** Throws a {@link StoreException} that refuses the write if the rule's kind has no interceptor. */
    public RuleInterceptor enforcerOf(Rule rule) {
        Enforcer enforcer = byKind.get(rule.kind());
        if (enforcer == null) {
            throw new StoreException("the children of " + rule.parent() + " are watched by the " + rule
                    + ", whose bundle is not running; start it to write there");
        }
        return enforcer.interceptor;
    }

    /** Says whether the rule must hear of a child that is created only as the ancestor of another node. */
    public boolean watchesEmptyNodes(Rule rule) {
        Enforcer enforcer = byKind.get(rule.kind());
        return enforcer == null || !enforcer.ignoresEmptyNodes;
    }

    public void afterRestore() {
        byKind.values().forEach(enforcer -> enforcer.interceptor.restored());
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
