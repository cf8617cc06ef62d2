package dev.coppice.example.snippets;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.embed.Coppice;
import dev.coppice.store.Fqn;
import dev.coppice.testing.Background;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SeatsTest {
    private static final int SEATS = 100;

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
}
