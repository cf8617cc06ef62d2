package dev.coppice.query.internal;

import dev.coppice.metadata.LockHolder;
import dev.coppice.query.Query;

/** Finds the committed definitions, through the registry. */
record SharedResolver(Loaders loaders, LockHolder holder) implements Resolver {
    @Override
    public Compiled named(String name) {
        return holder.lookup(loaders.nameOf(name)).value(Compiled.class);
    }

    @Override
    public Compiled.Source statement(Query query) {
        return holder.lookup(loaders.nameOf(query)).value(Compiled.Source.class);
    }

    @Override
    public void close() {
        holder.close();
    }
}
