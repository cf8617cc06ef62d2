package dev.coppice.query.internal.catalog;

import dev.coppice.query.Definition;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.script.Calls;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import java.util.regex.Pattern;

/** What definitions may be called, and where they may point. */
public final class Names {
    private static final Pattern NAME = Pattern.compile("[A-Za-z_][A-Za-z0-9_]{0,127}");

    /** Indexes and triggers are never named in a script, so their names need not be identifiers. */
    private static final Pattern LABEL = Pattern.compile("[\\p{L}_][\\p{L}\\p{N}_.-]{0,127}");

    private Names() {}

    public static void check(Definition definition) {
        String name = definition.name();
        boolean neverCalled = definition instanceof Definition.Index || definition instanceof Definition.Trigger;
        if (!(neverCalled ? LABEL : NAME).matcher(name).matches()) {
            throw invalid("a " + definition.kind(), name);
        }
        if (Calls.isBuiltIn(name)) {
            throw new QueryException("'" + name + "' is a built-in function; choose another name");
        }
    }

    public static void check(String what, String name) {
        if (!NAME.matcher(name).matches()) {
            throw invalid(what, name);
        }
    }

    public static Fqn checkVisible(Fqn path) {
        if (path.startsWith(Store.HIDDEN)) {
            throw new QueryException("that path is reserved");
        }
        return path;
    }

    private static QueryException invalid(String what, String name) {
        return new QueryException(what + " cannot be named '" + name
                + "': use up to 128 ASCII letters, digits and underscores, and start with a letter");
    }
}
