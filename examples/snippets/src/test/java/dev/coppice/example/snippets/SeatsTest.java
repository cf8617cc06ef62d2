package dev.coppice.example.snippets;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.embed.Coppice;
import dev.coppice.item.Item;
import dev.coppice.item.ItemSpace;
import dev.coppice.item.StoredLocks;
import dev.coppice.item.Versions;
import dev.coppice.item.VolatileItemSpace;
import dev.coppice.store.Fqn;
import dev.coppice.testing.Background;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SeatsTest {
    private static final int SEATS = 100;
    private static final Item SEAT_ONE = Item.of("seat", 1);

    @ParameterizedTest
    @ValueSource(strings = {"rehearsal", "read-only", "touch", "one pass", "hold", "optimistic", "tree"})
    void noSeatIsSoldTwice(String technique) {
        try (Coppice coppice = Coppice.inMemory()) {
            Seats seats = new Seats(coppice.store().items(Fqn.of("flights", "12")));
            BiPredicate<Integer, String> sell = switch (technique) {
                case "rehearsal" -> seats::sellAfterRehearsing;
                case "read-only" -> seats::sellAfterAReadOnlyRehearsal;
                case "touch" -> seats::sellAfterTouching;
                case "one pass" -> seats::sellFromAWaitingList;
                case "hold" -> (seat, who) -> seats.sellWithAHold(seat, who, () -> {});
                case "optimistic" -> (seat, who) -> seats.sellOptimistically(seat, who, () -> {});
                default -> (seat, who) -> Seats.sellOnTheTree(coppice.store(), seat, who);
            };
            AtomicInteger sales = new AtomicInteger();
            Phaser atTheSameSeat = new Phaser(4);
            Background.inParallel(
                    4,
                    passenger -> IntStream.range(0, SEATS).forEach(seat -> {
                        atTheSameSeat.arriveAndAwaitAdvance();
                        sales.addAndGet(sell.test(seat, "passenger " + passenger) ? 1 : 0);
                    }));
            assertThat(sales).hasValue(SEATS);
            IntStream.range(0, SEATS)
                    .forEach(seat -> assertThat(seats.salesOf(seat)).hasSize(1));
        }
    }

    @Test
    void aHeldSeatIsNotSoldToAnotherWhileItsHolderPays() {
        Seats seats = new Seats(new VolatileItemSpace());
        List<String> payers = new ArrayList<>();

        boolean sold = seats.sellWithAHold(
                1,
                "ann",
                () -> assertThat(seats.sellWithAHold(1, "bob", () -> payers.add("bob")))
                        .isFalse());

        assertThat(sold).isTrue();
        assertThat(payers).as("those who paid for a seat that was held").isEmpty();
        assertThat(seats.salesOf(1)).containsExactly(Item.of("sold", 1, "ann"));
    }

    @Test
    void aPassengerWhoseHoldWasStolenDoesNotGetTheSeat() {
        ItemSpace space = new VolatileItemSpace();
        Seats seats = new Seats(space);

        boolean sold = seats.sellWithAHold(
                1,
                "ann",
                () -> new StoredLocks().steal(space, SEAT_ONE, "crew", "the seat is broken", Duration.ofHours(1)));

        assertThat(sold).isFalse();
        assertThat(seats.salesOf(1)).isEmpty();
    }

    @Test
    void anOptimisticSaleFailsIfTheSeatChangedDuringThePayment() {
        ItemSpace space = new VolatileItemSpace();
        Seats seats = new Seats(space);

        assertThat(seats.sellOptimistically(1, "ann", () -> Versions.advance(space, SEAT_ONE, 0)))
                .isFalse();
        assertThat(seats.salesOf(1)).isEmpty();

        assertThat(seats.sellOptimistically(1, "ann", () -> {})).isTrue();
        assertThat(Versions.current(space, SEAT_ONE)).isEqualTo(2);
    }
}
