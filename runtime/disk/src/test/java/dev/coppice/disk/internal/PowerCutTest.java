package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.disk.internal.io.SimulatedDisk;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Durability;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.Progress;
import dev.coppice.store.StorageException;
import dev.coppice.testing.Soak;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Cuts the power before each write, sync, rename and deletion of a run, and again during some of the recoveries. A cut
 * is made on a copy of the disk, so that one run gives hundreds.
 */
class PowerCutTest {
    private static final int CUTS = Soak.size(1200, 25_000);
    private static final DiskLimits LIMITS = Limits.tiny(4000, Limits.NEVER);

    /** What the store held after each commit. A commit that was refused may turn up too, until another has its number. */
    private final Map<Long, Set<List<String>>> states = new HashMap<>();

    private final Map<String, Integer> cutsByStep = new TreeMap<>();
    private Rig rig;
    private Random chance;
    private String step;
    private long durable;
    private int cuts;

    /** How many more operations the process lives for. */
    private int lifeLeft;

    @ParameterizedTest
    @CsvSource({"SYNC,false", "WRITE,false", "SYNC,true", "WRITE,true"})
    void everyDurableCommitSurvivesAndNoneIsHalfThere(Durability durability, boolean withIoErrors) {
        for (int seed = 0; cuts < CUTS || cutsByStep.size() < 8; seed++) {
            try {
                run(new Random(seed), durability, withIoErrors);
            } catch (AssertionError | RuntimeException failure) {
                throw new AssertionError("seed " + seed + ", during " + step, failure);
            }
        }
        System.out.println(cuts + " power cuts: " + cutsByStep);
    }

    private void run(Random random, Durability durability, boolean withIoErrors) {
        chance = new Random(random.nextLong());
        rig = new Rig(LIMITS);
        states.clear();
        states.put(0L, Set.of(List.of()));
        durable = 0;
        lifeLeft = Integer.MAX_VALUE;
        rig.disk.fault = (operation, file) -> {
            if (operation.equals("read")) {
                return;
            }
            if (lifeLeft-- <= 0) {
                throw new SimulatedDisk.PowerCut();
            }
            cutAndRecover(rig.disk, step, true);
            if (withIoErrors && chance.nextInt(40) == 0) {
                throw new IOException("simulated failure of " + operation);
            }
        };
        RandomChanges changes = new RandomChanges(random, 40);
        for (int i = 0; i < 100; i++) {
            try {
                takeStep(random, changes, durability);
            } catch (IOException | StorageException failure) {
                assertThat(withIoErrors || lifeLeft < 0).as("%s", failure).isTrue();
            }
            if (lifeLeft < 0) {
                // The process is killed, and what it left unsynced stays so.
                rig.kill();
                lifeLeft = Integer.MAX_VALUE;
            }
        }
    }

    private void takeStep(Random random, RandomChanges changes, Durability durability) throws IOException {
        if (rig.storage == null) {
            open(durability);
            return;
        }
        switch (random.nextInt(30)) {
            case 0, 1, 2, 3 -> {
                step = "checkpoint";
                rig.checkpoint();
                durable = rig.storage.lastCommit();
            }
            case 4, 5, 6 -> {
                step = "merge";
                rig.storage.tendRuns();
            }
            case 7, 8, 9 -> {
                step = "sync";
                rig.storage.tendLog();
                durable = rig.figure("disk.failing") > 0 ? durable : rig.storage.lastCommit();
            }
            case 10 -> {
                step = "compaction";
                rig.storage.compact(Progress.NONE);
            }
            case 11 -> {
                step = "close";
                DiskStorage closing = rig.storage;
                rig.storage = null;
                closing.close();
                durable = closing.lastCommit();
            }
            case 12 -> lifeLeft = random.nextInt(12);
            default -> commit(changes, durability);
        }
    }

    private void open(Durability durability) throws IOException {
        step = rig.disk.exists("format") ? "recovery" : "creation";
        rig.open();
        rig.storage.setDurability(durability);
        assertHoldsAPrefix(rig);
        // What has turned up is a commit like any other from here on, and what has not is gone for good.
        long last = rig.storage.lastCommit();
        rig.model.clear();
        rig.scan(Fqn.ROOT, Rig.END, 1000, false).forEach(node -> rig.model.put(node.path(), node));
        if (rig.figure("disk.failing") == 0) {
            durable = last;
            states.put(last, Set.of(rig.contents()));
            states.keySet().removeIf(number -> number > last);
        }
    }

    private void commit(RandomChanges changes, Durability durability) {
        step = "commit";
        Commit commit = rig.commitOf(changes.next());
        NavigableMap<Fqn, StoredNode> after = new TreeMap<>(rig.model);
        Rig.apply(commit, after);
        List<String> state = Rig.describe(after.values());
        Set<List<String>> possible = new HashSet<>(states.getOrDefault(commit.number(), Set.of()));
        possible.add(state);
        states.put(commit.number(), possible);
        rig.commit(commit);
        states.put(commit.number(), Set.of(state));
        if (durability == Durability.SYNC) {
            durable = commit.number();
        }
    }

    private void cutAndRecover(SimulatedDisk disk, String during, boolean cutAgain) {
        cuts++;
        cutsByStep.merge(during, 1, Integer::sum);
        Rig survivor = new Rig(disk.afterCut(chance, chance.nextInt(5) / 4.0), LIMITS);
        if (cutAgain && chance.nextInt(30) == 0) {
            survivor.disk.fault = (operation, file) -> {
                if (!operation.equals("read")) {
                    cutAndRecover(survivor.disk, "recovery", false);
                }
            };
        }
        try {
            survivor.open();
            survivor.disk.fault = SimulatedDisk.NO_FAULT;
            assertHoldsAPrefix(survivor);
            assertThat(survivor.problems()).isEmpty();
            if (chance.nextInt(8) == 0) {
                assertGoesOn(survivor);
            }
        } catch (IOException | StorageException failure) {
            throw new AssertionError("does not recover", failure);
        }
    }

    private void assertHoldsAPrefix(Rig recovered) {
        long last = recovered.storage.lastCommit();
        assertThat(last).isGreaterThanOrEqualTo(durable);
        assertThat(states.get(last)).as("the states after commit %d", last).contains(recovered.contents());
    }

    private void assertGoesOn(Rig survivor) throws IOException {
        survivor.put(Fqn.of("after the cut"), new byte[1]);
        Rig again = new Rig(survivor.disk.afterCut(chance, 0.5), LIMITS).open();
        assertThat(again.contents()).isEqualTo(survivor.contents());
    }
}
