package dev.coppice.item;

import java.util.Set;
import java.util.function.Consumer;

class ReadOnlyItemSpaceTest extends ItemSpaceContract {
    @Override
    protected void withSpace(Set<Item> initial, Consumer<ItemSpace> check) {
        check.accept(new ReadOnlyItemSpace(VolatileItemSpaceTest.holding(initial)));
    }

    @Override
    protected boolean keepsWrites() {
        return false;
    }
}
