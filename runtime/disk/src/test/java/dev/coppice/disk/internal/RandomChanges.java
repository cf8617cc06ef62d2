package dev.coppice.disk.internal;

import dev.coppice.store.Fqn;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Makes up commits: of few keys at several depths, with values of each kind that the files tell apart. */
final class RandomChanges {
    private static final List<String> ODD_NAMES = List.of("", "\0", "\1", "é", "x".repeat(300), "x".repeat(300) + "y");

    private final Random random;
    private final int names;

    RandomChanges(Random random, int names) {
        this.random = random;
        this.names = names;
    }

    Fqn path() {
        return switch (random.nextInt(12)) {
            case 0 -> random.nextInt(8) == 0 ? Fqn.ROOT : Fqn.of(oddName());
            case 1 -> Fqn.of(oddName(), oddName());
            default -> Rig.node(random.nextInt(names));
        };
    }

    Map<Fqn, byte[]> next() {
        Map<Fqn, byte[]> changes = new LinkedHashMap<>();
        int kind = random.nextInt(20);
        if (kind < 2) {
            int first = random.nextInt(names);
            for (int i = first + random.nextInt(names / 2); i >= first; i--) {
                changes.put(Rig.node(i), kind == 0 ? null : value());
            }
        }
        for (int left = 1 + random.nextInt(4); left > 0; left--) {
            changes.put(path(), random.nextInt(4) == 0 ? null : value());
        }
        return changes;
    }

    private byte[] value() {
        int length = random.nextInt(30) == 0 ? 100 + random.nextInt(2000) : random.nextInt(60);
        byte[] value = Rig.noise(random.nextLong(), length);
        if (random.nextBoolean()) {
            Arrays.fill(value, (byte) length);
        }
        return value;
    }

    private String oddName() {
        return ODD_NAMES.get(random.nextInt(ODD_NAMES.size()));
    }
}
