package dev.coppice.support;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Decides which of a mechanism's strategies is in force, as strategies come and go and the setting changes.
 *
 * <p>The mechanism supplies the hand-over, which must keep its guarantees while two strategies are in use and must
 * not wait for their users. Hand-overs run one at a time, in the order they were asked for. One that throws leaves the
 * strategy in force as it was.
 */
public final class StrategySelector<S> {
    private static final System.Logger LOG = System.getLogger(StrategySelector.class.getName());

    private final String setting;
    private final S fallback;
    private final Function<S, String> nameOf;
    private final Consumer<S> handOver;

    /** Held during a hand-over, and to write {@link #inForce}. */
    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private final List<S> offered = new ArrayList<>();

    /** The name that the setting asks for, whether or not such a strategy is there. */
    @GuardedBy("mutex")
    private String wanted;

    /** Written after the hand-over, so whoever reads a name finds that strategy already taking new work. */
    private volatile S inForce;

    /** Starts with {@code fallback} in force. It is never withdrawn, and takes over from a strategy that is. */
    public StrategySelector(String setting, S fallback, Function<S, String> nameOf, Consumer<S> handOver) {
        this.setting = setting;
        this.fallback = fallback;
        this.nameOf = nameOf;
        this.handOver = handOver;
        this.inForce = fallback;
        this.wanted = nameOf.apply(fallback);
        offered.add(fallback);
    }

    /** Adds a strategy, and puts it in force if it was asked for before it arrived. */
    public void offer(S strategy) {
        mutex.lock();
        try {
            offered.add(strategy);
            S match = find(wanted);
            if (match != null) {
                switchTo(match);
            }
        } finally {
            mutex.unlock();
        }
    }

    /** Removes a strategy. If it is in force, another of its name takes over, or else the fallback. */
    public void withdraw(S strategy) {
        mutex.lock();
        try {
            offered.remove(strategy);
            if (strategy.equals(inForce)) {
                String name = nameOf.apply(strategy);
                S successor = find(name);
                switchTo(successor == null ? fallback : successor);
                LOG.log(Level.INFO, () -> setting + " '" + name + "' has gone; '" + name() + "' takes over");
            }
        } finally {
            mutex.unlock();
        }
    }

    /**
     * Puts the named strategy in force.
     *
     * @throws IllegalArgumentException if there is none. The name is remembered, since bundles start in any order.
     */
    public void select(String name) {
        if (!selectWhenOffered(name)) {
            throw SettingValues.notOneOf(setting, name, names());
        }
    }

    /** Puts the named strategy in force and returns true, or returns false and does so when it is offered. */
    public boolean selectWhenOffered(String name) {
        mutex.lock();
        try {
            wanted = name;
            S match = find(name);
            if (match != null) {
                switchTo(match);
            }
            return match != null;
        } finally {
            mutex.unlock();
        }
    }

    /** The name of the strategy that new work uses. */
    public String name() {
        return nameOf.apply(inForce);
    }

    /** The names that can be selected, the fallback's first. */
    public List<String> names() {
        mutex.lock();
        try {
            return offered.stream().map(nameOf).distinct().toList();
        } finally {
            mutex.unlock();
        }
    }

    @GuardedBy("mutex")
    private @Nullable S find(String name) {
        return offered.stream()
                .filter(strategy -> nameOf.apply(strategy).equals(name))
                .findFirst()
                .orElse(null);
    }

    @GuardedBy("mutex")
    private void switchTo(S strategy) {
        if (!strategy.equals(inForce)) {
            handOver.accept(strategy);
            inForce = strategy;
        }
    }
}
