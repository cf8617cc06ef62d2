package dev.coppice.item;

import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

class VolatileItemSpaceTest extends ItemSpaceContract {
    @Override
    protected void withSpace(Set<Item> initial, Consumer<ItemSpace> check) {
        check.accept(holding(initial));
    }

    static ItemSpace holding(Set<Item> items) {
        ItemSpace space = new VolatileItemSpace();
        space.apply(List.of(), items);
        return space;
    }
}
