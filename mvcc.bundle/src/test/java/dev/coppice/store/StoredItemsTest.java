package dev.coppice.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.item.Item;
import dev.coppice.item.ItemSpace;
import dev.coppice.item.ItemSpaceContract;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Stores;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class StoredItemsTest extends ItemSpaceContract {
    @Override
    protected void withSpace(Set<Item> initial, Consumer<ItemSpace> check) {
        MemoryStorage storage = new MemoryStorage();
        try (MvccStore store = Stores.on(storage)) {
            store.items(Fqn.of("items")).apply(List.of(), initial);
        }
        try (MvccStore reopened = Stores.on(storage)) {
            check.accept(reopened.items(Fqn.of("items")));
        }
    }

    @Test
    void onATransactionItCommitsWithThat() {
        try (MvccStore store = Stores.inMemory()) {
            ItemSpace items = store.begin().items(Fqn.of("items"));
            items.insert(Item.of("x".repeat(Item.MAX_BYTES - 2)));
            assertThat(store.items(Fqn.of("items")).last(Item.EMPTY)).isEmpty();
            items.commit();
            assertThat(store.items(Fqn.of("items")).last(Item.EMPTY)).isPresent();
        }
    }
}
