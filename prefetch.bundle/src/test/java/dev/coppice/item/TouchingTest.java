package dev.coppice.item;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What work will change is looked up before its lock is taken, so that the lock is not held while a disk is read. */
class TouchingTest {
    private static final Item OLD = Item.of("old");
    private static final Item NEW = Item.of("new");

    private final RecordingSpace space = new RecordingSpace();
    private final PrefetchSerializer serializer = new PrefetchSerializer(space);

    @Test
    void aReadOnlySpaceLooksUpWhatItIsAskedToWrite() {
        ItemSpace view = new ReadOnlyItemSpace(space);
        view.insert(NEW);
        view.delete(OLD);
        view.commit();
        assertThat(space.calls).containsExactly("exists [new]", "exists [old]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"run", "runAfterReadOnly", "runAfterTouching", "runOnePass", "load"})
    void itemsAreLookedUpWhileAnotherThreadHoldsTheLockAndWrittenOnlyAfterwards(String method) {
        Gate holding = new Gate();
        Background<Boolean> holder = Background.call(() -> serializer.runAfterTouching("a", List.of(), view -> {
            holding.run();
            return true;
        }));
        holding.awaitArrival();
        Function<ItemSpace, Object> work = view -> {
            view.insert(NEW);
            return "done";
        };

        Background<Object> waiter = Background.<Object>call(() -> switch (method) {
                    case "run" -> serializer.run("a", work);
                    case "runAfterReadOnly" -> serializer.runAfterReadOnly("a", work);
                    case "runAfterTouching" -> serializer.runAfterTouching("a", List.of(NEW), work);
                    case "runOnePass" -> serializer.runOnePass("a", work);
                    default -> serializer.load("a", List.of(NEW).iterator(), 1);
                })
                .untilParked();

        assertThat(space.calls).contains("exists [new]").doesNotContain("insert [new]");
        holding.open();
        holder.join();
        assertThat(waiter.join()).isEqualTo(method.equals("load") ? 1L : "done");
        assertThat(space.calls).endsWith("insert [new]", "commit");
    }

    @Test
    void onePassLooksUpItsDeletionsToo() {
        serializer.runOnePass("a", view -> {
            view.delete(OLD);
            return true;
        });
        assertThat(space.calls).containsExactly("exists [old]", "delete [old]", "commit");
    }

    /** An empty space that notes the lookups of single items, and the writes. */
    private static final class RecordingSpace implements ItemSpace {
        final List<String> calls = new CopyOnWriteArrayList<>();

        @Override
        public void insert(Item item) {
            calls.add("insert " + item);
        }

        @Override
        public void delete(Item item) {
            calls.add("delete " + item);
        }

        @Override
        public boolean exists(Item item) {
            calls.add("exists " + item);
            return false;
        }

        @Override
        public Optional<Item> last(Item prefix) {
            return Optional.empty();
        }

        @Override
        public Optional<Item> next(Item prefix, Item after) {
            return Optional.empty();
        }

        @Override
        public Optional<Item> previous(Item prefix, Item before) {
            return Optional.empty();
        }

        @Override
        public void commit() {
            calls.add("commit");
        }
    }
}
