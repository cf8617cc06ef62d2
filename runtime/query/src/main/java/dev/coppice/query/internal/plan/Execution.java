package dev.coppice.query.internal.plan;

import dev.coppice.query.Query;
import dev.coppice.query.internal.script.Run;
import java.util.function.Supplier;

/**
 * One run of a query that a user asked for.
 *
 * @param runs gives the budget of time and memory for each row
 * @param ownSnapshot whether the transaction is a snapshot that nobody else uses, in which nothing ever changes
 */
public record Execution(Query query, Plan plan, Supplier<Run> runs, boolean ownSnapshot, Notes notes) {
    public long count() {
        try {
            Cursor rows = plan.rows(false, runs).openAfter(null);
            long count = 0;
            while (count < query.maxRows() && rows.next() != null) {
                count++;
            }
            notes.report(plan, runs);
            return count;
        } finally {
            plan.cancel();
        }
    }

    public String describe() {
        return plan.describe()
                + (query.order().isEmpty()
                        ? ""
                        : ", then sort by " + query.order() + (query.descending() ? " descending" : ""))
                + (query.maxRows() == Long.MAX_VALUE ? "" : ", then keep " + query.maxRows());
    }
}
