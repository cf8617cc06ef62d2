package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.ReadableFile;
import dev.coppice.disk.internal.io.SimulatedDisk;
import dev.coppice.storage.Durability;
import dev.coppice.support.ByteWriter;
import dev.coppice.testing.Soak;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Copies a folder as {@code cp} would while the store works: in any order of files, each in parts. */
class CopiedFolderTest {
    @ParameterizedTest
    @EnumSource(Durability.class)
    void aCopyOpensToAPrefixOfTheCommitsOrIsRefused(Durability durability) throws IOException {
        int opened = 0;
        int refused = 0;
        for (int seed = 0; seed < Soak.size(10, 200); seed++) {
            Source source = new Source(new Random(seed), durability);
            for (int copies = 0; copies < 15; copies++) {
                Rig copy = new Rig(source.copy(), source.rig.limits);
                try {
                    copy.open();
                } catch (DamageException refusal) {
                    refused++;
                    continue;
                }
                opened++;
                assertThat(copy.problems()).as("seed %d", seed).isEmpty();
                assertThat(copy.contents()).as("seed %d", seed).isEqualTo(source.states.get((int)
                        copy.storage.lastCommit()));
            }
        }
        assertThat(opened).isGreaterThan(20);
        assertThat(refused).isGreaterThan(20);
    }

    private static final class Source {
        final Rig rig = new Rig(Limits.tiny(8000, Limits.NEVER));
        final List<List<String>> states = new ArrayList<>(List.of(List.of()));
        private final Random random;
        private final RandomChanges changes;

        Source(Random random, Durability durability) throws IOException {
            this.random = random;
            this.changes = new RandomChanges(random, 40);
            rig.open().storage.setDurability(durability);
        }

        SimulatedDisk copy() throws IOException {
            List<String> names = new ArrayList<>(rig.disk.list());
            Collections.shuffle(names, random);
            int busyness = 1 + random.nextInt(30);
            SimulatedDisk copy = new SimulatedDisk();
            for (String name : names) {
                if (rig.disk.exists(name)) {
                    copy.put(name, read(name, busyness));
                }
            }
            return copy;
        }

        private byte[] read(String name, int busyness) throws IOException {
            ByteWriter content = new ByteWriter(0);
            try (ReadableFile file = rig.disk.read(name)) {
                while (content.size() < file.size()) {
                    byte[] part = new byte[(int) Math.min(1024, file.size() - content.size())];
                    file.read(content.size(), part, 0, part.length);
                    content.write(part, 0, part.length);
                    while (random.nextInt(50) < busyness) {
                        work();
                    }
                }
            }
            return content.finish();
        }

        private void work() throws IOException {
            switch (random.nextInt(40)) {
                case 0 -> rig.settle();
                case 1, 2, 3, 4, 5, 6 -> rig.storage.tendLog();
                default -> {
                    rig.commit(rig.commitOf(changes.next()));
                    states.add(Rig.describe(rig.model.values()));
                }
            }
        }
    }
}
