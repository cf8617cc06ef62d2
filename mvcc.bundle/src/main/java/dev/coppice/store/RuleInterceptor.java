package dev.coppice.store;

import java.util.List;
import java.util.function.Consumer;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * Enforces the {@link Rules} of one kind. It is called as an {@link Interceptor} is, but only for the nodes that a rule
 * watches, so other writes pay nothing. Register it with {@link Store#intercept(String, RuleInterceptor)}.
 *
 * <p>It hears of each child's creation exactly once, also where a deeper put creates the child as an empty ancestor. So rival
 * creators of one such ancestor wait for each other.
 */
@ConsumerType
@FunctionalInterface
public interface RuleInterceptor {
    /**
     * Called for each changed child of the rule's node, once the operation is complete. A throw undoes the operation,
     * with all that interceptors wrote for it, and reaches the writer.
     */
    void afterWrite(Transaction transaction, String rule, Change change);

    /**
     * Called at commit with the net changes, if the rule was added after the transaction's first write. The rule may have
     * seen any part of them, or all. A throw rolls the transaction back.
     */
    default void catchUp(Transaction transaction, String rule, List<Change> changes) {}

    /**
     * True if it must see all changes of an operation before other interceptors can add to them, as an index must. It may
     * then write only below {@link Store#HIDDEN}.
     */
    default boolean runsFirst() {
        return false;
    }

    /**
     * Called at commit if the rule has heard of this transaction's writes, and another commit has removed or replaced it since.
     * A throw rolls the transaction back.
     */
    default void ruleRemoved(Transaction transaction, String rule) {}

    /**
     * Names the nodes that {@link #afterWrite} would read, write or remove for a change, so that a shared storage can fetch those of many
     * changes at once. It is only a hint, and the change may never be made. A throw fails the operation that asked.
     */
    default List<Fqn> nodesAffectedBy(String rule, Change change) {
        return List.of();
    }

    /** Called at the end of {@link Store#restore}, on its thread, when the backup's rules are in force. A throw reaches its caller. */
    default void restored() {}

    /** Reports, for {@link Store#check}, where a snapshot breaks the rule. */
    default void check(Transaction snapshot, String rule, Consumer<String> problems) {}
}
