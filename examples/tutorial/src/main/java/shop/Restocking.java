package shop;

import dev.coppice.records.Mapping;
import dev.coppice.store.Change;
import dev.coppice.store.CommitListener;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import java.util.List;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

@Component(property = CommitListener.SUBTREE + "=/products")
public final class Restocking implements CommitListener {
    private final Store store;

    @Activate
    public Restocking(@Reference Store store) {
        this.store = store;
    }

    @Override
    public void committed(long commit, List<Change> changes) {
        for (Change change : changes) {
            if (change.after() != null && change.path().parent().equals(Shop.PRODUCTS)) {
                Product product = Mapping.of(Product.class).read(change.path(), change.after());
                if (product.stock() < 3) {
                    store.put(Fqn.of("restock"), change.path().name(), product.title());
                }
            }
        }
    }
}
