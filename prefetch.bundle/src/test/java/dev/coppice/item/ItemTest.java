package dev.coppice.item;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class ItemTest {
    @Test
    void itemsSortByTypeAndValueAndComeBackFromTheirBytes() {
        List<Item> ascending = List.of(
                Item.of(),
                Item.of(false),
                Item.of(true),
                Item.of(Long.MIN_VALUE),
                Item.of(-1),
                Item.of(-1, "x"),
                Item.of(0),
                Item.of(-2.5),
                Item.of(-0.0),
                Item.of(0.0),
                Item.of(Double.NaN),
                Item.of(Instant.MIN),
                Item.of(Instant.EPOCH),
                Item.of(""),
                Item.of("a"),
                Item.of("a", 1),
                Item.of("a\0"),
                Item.of("\uE000"),
                Item.of("\uD83C\uDF33"),
                Item.of((Object) new byte[] {1}),
                Item.of((Object) new byte[] {-1}));
        assertThat(ascending)
                .isSorted()
                .doesNotHaveDuplicates()
                .allMatch(item -> Item.fromBytes(item.toBytes()).equals(item));
        assertThat(Item.of(7, "007", 7.0).components()).containsExactly(7L, "007", 7.0);
        assertThat(Item.of("ab").startsWith(Item.of("a"))).isFalse();
    }

    @Test
    void otherTypesAndLargeItemsAreRefused() {
        assertThatThrownBy(() -> Item.of(List.of())).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> Item.of("x".repeat(2000))).hasMessageContaining("2000 bytes");
    }
}
