package dev.coppice.itest;

import dev.coppice.query.Queries;
import dev.coppice.store.Store;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;

/** An application that shows which store and queries it was given. */
public final class BoundServices implements Supplier<List<Object>> {
    Store store;
    Queries queries;

    static Path writeBundle(Path folder, String name, String target) throws IOException {
        return TestBundle.write(
                folder,
                name,
                BoundServices.class,
                "<service><provide interface='java.util.function.Supplier'/></service>"
                        + TestBundle.references(target));
    }

    @Override
    public List<Object> get() {
        return List.of(store, queries);
    }
}
