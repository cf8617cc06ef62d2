package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.storage.Durability;
import dev.coppice.store.StorageException;
import dev.coppice.testing.Soak;
import java.io.IOException;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Cuts the power at each operation of a run in turn, and again during the recovery from that. */
class PowerCutTest {
    private static final int SEEDS = Soak.size(2, 25);

    private Rig rig;
    private long durable;
    private boolean cut;

    @ParameterizedTest
    @CsvSource({"SYNC,false", "WRITE,false", "SYNC,true", "WRITE,true"})
    void everyDurableCommitSurvivesAndNoneIsHalfThere(Durability durability, boolean withIoErrors) throws IOException {
        int cuts = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            for (int at = 0; runAndCut(durability, withIoErrors, seed, at); at++) {
                Random chance = new Random(seed * 1000L + at);
                rig.disk.restart(chance, chance.nextInt(5) / 4.0);
                cutRecovery(chance);

                rig.open();
                long recovered = rig.verify();
                assertThat(recovered).as("seed %d, cut at %d", seed, at).isGreaterThanOrEqualTo(durable);
                rig.commit(1);
                rig.kill();
                rig.disk.restart(chance, 0);
                rig.open();
                assertThat(rig.verify()).isEqualTo(recovered + 1);
                rig.kill();
                cuts++;
            }
        }
        System.out.println(cuts + " power cuts");
        assertThat(cuts).isGreaterThan(100 * SEEDS);
    }

    /** Says whether the run was long enough to meet the cut. */
    private boolean runAndCut(Durability durability, boolean withIoErrors, int seed, int cutAt) throws IOException {
        Random steps = new Random(seed);
        rig = new Rig();
        rig.open();
        rig.storage.setDurability(durability);
        durable = 0;
        cutAfter(cutAt, withIoErrors ? new Random(seed) : null);
        for (int step = 0; step < 60 && !cut; step++) {
            try {
                int choice = steps.nextInt(10);
                if (choice == 0) {
                    rig.storage.checkpoint();
                } else if (choice == 1 && !withIoErrors) {
                    rig.storage.settleLog();
                } else {
                    rig.commit(1 + steps.nextInt(3));
                    if (durability == Durability.WRITE) {
                        continue;
                    }
                }
                durable = rig.storage.lastCommit();
            } catch (StorageException failure) {
                assertThat(cut || withIoErrors).isTrue();
            }
        }
        rig.kill();
        return cut;
    }

    private void cutRecovery(Random chance) {
        cutAfter(chance.nextInt(12), null);
        try {
            rig.open();
        } catch (IOException failure) {
            assertThat(failure).isInstanceOf(SimulatedDisk.PowerCut.class);
        }
        rig.kill();
        rig.disk.restart(chance, 0.5);
    }

    private void cutAfter(int operations, Random errors) {
        int[] left = {operations};
        cut = false;
        rig.disk.fault = operation -> {
            if (left[0]-- <= 0) {
                cut = true;
                throw new SimulatedDisk.PowerCut();
            }
            if (errors != null && errors.nextInt(25) == 0) {
                throw new IOException("I/O error");
            }
        };
    }
}
