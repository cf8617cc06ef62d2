package dev.coppice.store;

import org.osgi.annotation.versioning.ProviderType;

/**
 * The rules of a store, as one transaction sees and changes them. A rule, such as an index or a trigger, is stored with
 * the data, and has every change to a child of one node go through the {@link RuleInterceptor} of its kind. While that
 * is not registered, such changes are refused, so no writer can slip past a rule.
 */
@ProviderType
public interface Rules {
    /** Adds a rule, or moves it to another parent. Transactions that change rules wait for each other. */
    void put(String kind, String name, Fqn parent);

    /** Removes a rule, if there is one of this kind and name. It waits and fails as a write does. */
    void remove(String kind, String name);

    /**
     * Says whether the rule exists, and is older than every write of this transaction. It is also false after a write below a
     * watched node that is newer than the snapshot, which {@code store.writeSkew=accept} allows: the transaction sees that node
     * from then on, and the rule has not heard of it here.
     */
    boolean hasSeenAllWrites(String kind, String name);
}
