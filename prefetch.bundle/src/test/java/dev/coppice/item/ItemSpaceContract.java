package dev.coppice.item;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/** Every space must answer as a {@code TreeSet} does. */
public abstract class ItemSpaceContract {
    public record Step(int operation, Item item, Item prefix) {}

    /** Hands a space that holds these items to the check, and cleans up afterwards. */
    protected abstract void withSpace(Set<Item> initial, Consumer<ItemSpace> check);

    protected boolean keepsWrites() {
        return true;
    }

    @Property(tries = 150, seed = "1")
    public void answersAsATreeSetDoes(@ForAll("items") Set<Item> initial, @ForAll("steps") List<Step> steps) {
        withSpace(initial, space -> {
            TreeSet<Item> model = new TreeSet<>(initial);
            for (Step step : steps) {
                write(space, keepsWrites() ? model : new TreeSet<>(), step);
                TreeSet<Item> within = new TreeSet<>(model);
                within.removeIf(item -> !item.startsWith(step.prefix));
                assertThat(space.exists(step.item)).isEqualTo(model.contains(step.item));
                assertThat(space.next(step.prefix, step.item).orElse(null)).isEqualTo(within.higher(step.item));
                assertThat(space.previous(step.prefix, step.item).orElse(null)).isEqualTo(within.lower(step.item));
                assertThat(space.first(step.prefix).orElse(null)).isEqualTo(within.isEmpty() ? null : within.first());
                assertThat(space.last(step.prefix).orElse(null)).isEqualTo(within.isEmpty() ? null : within.last());
            }
            assertThat(space.items(Item.EMPTY).toList()).isEqualTo(List.copyOf(model));
        });
    }

    @Provide
    public Arbitrary<Set<Item>> items() {
        return item(3).set().ofMaxSize(15);
    }

    @Provide
    public Arbitrary<List<Step>> steps() {
        return Combinators.combine(Arbitraries.integers().between(0, 9), item(3), item(1))
                .as(Step::new)
                .list()
                .ofMaxSize(40);
    }

    private static void write(ItemSpace space, Set<Item> model, Step step) {
        if (step.operation < 5) {
            space.insert(step.item);
            model.add(step.item);
        } else if (step.operation < 9) {
            Item victim = space.next(Item.EMPTY, step.item)
                    .filter(next -> step.operation < 8)
                    .orElse(step.item);
            space.delete(victim);
            model.remove(victim);
        } else {
            space.commit();
        }
    }

    private static Arbitrary<Item> item(int longest) {
        return Arbitraries.<Object>of(-1L, 255L, "", "a", "a\0", true, 0.5)
                .list()
                .ofMaxSize(longest)
                .map(parts -> Item.of(parts.toArray()));
    }
}
