package dev.coppice.shell.internal;

import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Tree;
import dev.coppice.support.SettingValues;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;

/** When a node is to expire, as a user types it: a time to live, an instant, or {@code never}. */
@FunctionalInterface
interface Expiry {
    String NEVER = "never";

    void applyTo(Tree tree, Fqn path);

    static Expiry parse(String text) {
        if (text.equalsIgnoreCase(NEVER)) {
            return Tree::clearDeadline;
        }
        try {
            if (text.contains("T")) {
                Instant deadline = Instant.parse(text);
                return (tree, path) -> tree.expire(path, deadline);
            }
            Duration timeToLive = SettingValues.duration("the time to live", text);
            return (tree, path) -> tree.expire(path, timeToLive);
        } catch (DateTimeException | IllegalArgumentException malformed) {
            throw new CommandException(
                    "'" + text
                            + "' is no time to expire at: use one such as 90s, 10m or 7d, an instant such as 2030-01-01T00:00:00Z, or never",
                    malformed);
        }
    }
}
