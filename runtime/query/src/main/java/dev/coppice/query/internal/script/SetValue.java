package dev.coppice.query.internal.script;

import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The value of {@code {1, 2}}: a list without repeats, whose order does not count for {@code ==}. It is stored as a list. */
final class SetValue extends AbstractList<@Nullable Object> {
    private final List<@Nullable Object> items = new ArrayList<>();

    SetValue(Run run, List<@Nullable Object> candidates) {
        for (Object candidate : candidates) {
            run.step(items.size() * (1 + Values.weigh(candidate) / Run.BYTES_PER_STEP));
            if (!Values.contains(items, candidate)) {
                items.add(candidate);
            }
        }
    }

    @Override
    public @Nullable Object get(int index) {
        return items.get(index);
    }

    @Override
    public int size() {
        return items.size();
    }
}
