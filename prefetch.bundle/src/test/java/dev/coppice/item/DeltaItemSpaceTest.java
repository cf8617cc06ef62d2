package dev.coppice.item;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class DeltaItemSpaceTest extends ItemSpaceContract {
    @Override
    protected void withSpace(Set<Item> initial, Consumer<ItemSpace> check) {
        check.accept(new DeltaItemSpace(VolatileItemSpaceTest.holding(initial), false));
        check.accept(new DeltaItemSpace(VolatileItemSpaceTest.holding(initial), true));
    }

    @Test
    void changesReachTheBaseOnlyWhenCommittedAndAMinimalDeltaKeepsFewer() {
        ItemSpace base = VolatileItemSpaceTest.holding(Set.of(Item.of(1)));
        DeltaItemSpace delta = new DeltaItemSpace(base, true);
        delta.apply(List.of(Item.of(9)), List.of(Item.of(1), Item.of(2)));
        assertThat(delta.changes()).isEqualTo(1);
        delta.discard();
        delta.insert(Item.of(3));
        assertThat(base.items(Item.EMPTY)).containsExactly(Item.of(1));
        delta.commit();
        assertThat(base.items(Item.EMPTY)).containsExactly(Item.of(1), Item.of(3));
        assertThat(delta.changes()).isZero();

        delta.delete(Item.of(1));
        delta.discard();
        assertThat(delta.exists(Item.of(1))).isTrue();
    }
}
