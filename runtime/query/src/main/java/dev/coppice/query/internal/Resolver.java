package dev.coppice.query.internal;

import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.query.Query;

/** Finds compiled objects for one piece of work, and keeps them until it is closed. */
interface Resolver extends AutoCloseable {
    /** Throws {@link UnknownObjectException} if there is no such definition or Java function. */
    Compiled named(String name);

    Compiled.Source statement(Query query);

    @Override
    void close();
}
