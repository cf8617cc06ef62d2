package dev.coppice.store;

import java.util.function.Consumer;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * Enforces the {@link Rules} of one kind. It is called as an {@link Interceptor} is, but only for the nodes that a rule
 * watches, so other writes pay nothing. Register it with {@link Store#intercept(String, RuleInterceptor)}.
 */
@ConsumerType
@FunctionalInterface
public interface RuleInterceptor {
    /** Does {@link Interceptor#afterWrite} for one rule. */
    void afterWrite(Transaction transaction, String rule, Change change);

    /**
     * Called at commit with each net change, if the rule was added after the transaction's first write. The rule may
     * have seen any part of that change, or all of it. A throw rolls the transaction back.
     */
    default void catchUp(Transaction transaction, String rule, Change change) {}

    /** Reports, for {@link Store#check}, where a snapshot breaks the rule. */
    default void check(Transaction snapshot, String rule, Consumer<String> problems) {}
}
