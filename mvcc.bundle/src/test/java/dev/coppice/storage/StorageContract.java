package dev.coppice.storage;

import static dev.coppice.storage.Commit.Kind.CREATE;
import static dev.coppice.storage.Commit.Kind.REMOVE;
import static dev.coppice.storage.Commit.Kind.UPDATE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Fqn;
import dev.coppice.testing.Background;
import dev.coppice.testing.Stores;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What every storage must do. Extend it to test one. */
public abstract class StorageContract {
    private static final List<String> NAMES = List.of(
            "",
            "\0",
            "\1",
            "\0\0",
            "a",
            "a\0",
            "ab",
            "/",
            "é",
            "😀",
            Character.toString(0xD800),
            Character.toString(0xE000));
    private static final Fqn END = Fqn.of("", "", "", "");

    private Storage storage;

    protected abstract Storage open();

    /** Returns a storage with the same content, after closing this one if its kind survives that. */
    protected abstract Storage reopen(Storage storage);

    @BeforeEach
    void openStorage() {
        storage = open();
    }

    @AfterEach
    void closeStorage() {
        storage.close();
    }

    @Test
    void startsEmptyAndAnEmptyBatchChangesNothing() {
        Stores.commit(storage);

        assertThat(storage.lastCommit()).isZero();
        assertThat(storage.read(Fqn.ROOT)).isNull();
        assertThat(scan(Fqn.ROOT, END, 10)).isEmpty();
    }

    @Test
    void appliesTheCommitsOfABatchInOrder() {
        Fqn a = Fqn.of("a");
        Stores.commit(
                storage,
                new Commit(1, List.of(write(CREATE, a, 1), write(CREATE, Fqn.ROOT, 0))),
                new Commit(2, List.of(write(REMOVE, a, 0))),
                new Commit(3, List.of(write(CREATE, a, 3))));
        storage = reopen(storage);

        assertThat(storage.lastCommit()).isEqualTo(3);
        assertThat(scan(Fqn.ROOT, END, 10)).containsExactly("/@1:0", "/a@3:3");
    }

    @Test
    void scansEveryRangeBackwardsInPagesOfAnySize() {
        List<Fqn> paths = Stream.of("/a", "/b", "/c", "/d", "/a/~e", "/a/x", "/b/x", "/b/x/y")
                .map(Fqn::parse)
                .toList();
        Stores.commit(
                storage,
                new Commit(1, paths.stream().map(path -> write(CREATE, path, 1)).toList()));
        storage = reopen(storage);
        Stores.commit(storage, new Commit(2, List.of(write(REMOVE, paths.get(2), 0), write(UPDATE, paths.get(3), 2))));

        for (int from = 0; from < paths.size(); from++) {
            for (int to = from + 1; to <= paths.size(); to++) {
                Fqn end = to == paths.size() ? END : paths.get(to);
                List<Fqn> expected = new ArrayList<>(paths.subList(from, to));
                expected.remove(paths.get(2));
                Collections.reverse(expected);
                for (int limit : List.of(1, 3, 100)) {
                    assertThat(scanBackward(paths.get(from), end, limit)).isEqualTo(expected);
                }
            }
        }
        assertThat(storage.scanBackward(Fqn.ROOT, Fqn.of("e"), 1).nodes().get(0).version())
                .isEqualTo(2);
    }

    private List<Fqn> scanBackward(Fqn from, Fqn to, int limit) {
        List<Fqn> found = new ArrayList<>();
        for (Fqn end = to; end != null && !end.equals(from); ) {
            Page page = storage.scanBackward(from, end, limit);
            assertThat(page.nodes()).hasSizeLessThanOrEqualTo(limit);
            page.nodes().forEach(node -> found.add(node.path()));
            end = page.next();
        }
        return found;
    }

    @Test
    void holdsNodesLargerThanAnyBuffer() {
        byte[] large = new byte[10 << 20];
        new Random(1).nextBytes(large);
        Stores.commit(storage, new Commit(1, List.of(new Commit.Write(CREATE, Fqn.of("a"), large))));
        storage = reopen(storage);

        assertThat(storage.read(Fqn.of("a")).attributes()).isEqualTo(large);
    }

    @Test
    void keepsTheOrderOfLongNamesThatDifferOnlyAtTheEnd() {
        Random random = new Random(1);
        String start =
                random.ints(4000, 0x100, 0x2000).mapToObj(Character::toString).collect(Collectors.joining());
        List<Fqn> paths =
                IntStream.range(0, 10).mapToObj(i -> Fqn.of(start + i)).toList();
        Stores.commit(
                storage,
                new Commit(1, paths.stream().map(path -> write(CREATE, path, 1)).toList()));
        storage = reopen(storage);
        assertThat(scan(paths.get(1), paths.get(9), 3))
                .isEqualTo(
                        paths.subList(1, 9).stream().map(path -> path + "@1:1").toList());
        assertThat(storage.read(Fqn.of(start))).isNull();
    }

    @Test
    void worksOnAnInterruptedThreadAndLeavesItInterrupted() {
        Thread.currentThread().interrupt();
        try {
            Stores.commit(storage, new Commit(1, List.of(write(CREATE, Fqn.of("a"), 1))));
            storage = reopen(storage);
            Stores.commit(storage, new Commit(2, List.of(write(CREATE, Fqn.of("b"), 1))));
            assertThat(scan(Fqn.ROOT, END, 10)).containsExactly("/a@1:1", "/b@2:1");
        } finally {
            assertThat(Thread.interrupted()).isTrue();
        }
    }

    @Test
    void agreesWithASortedMap() {
        Random random = new Random(1);
        TreeMap<Fqn, String> model = new TreeMap<>(Storage.ORDER);
        storage.setDurability(Durability.WRITE);
        for (int number = 1; number <= 1500; number++) {
            Fqn path = randomPath(random);
            int size = random.nextInt(40);
            Commit.Kind kind = !model.containsKey(path) ? CREATE : random.nextBoolean() ? UPDATE : REMOVE;
            Stores.commit(storage, new Commit(number, List.of(write(kind, path, kind == REMOVE ? 0 : size))));
            model.put(path, path + "@" + number + ":" + size);
            if (kind == REMOVE) {
                model.remove(path);
            }
            if (number % 400 == 0) {
                storage = reopen(storage);
            }
            Fqn from = randomPath(random);
            Fqn to = randomPath(random);
            assertThat(describe(storage.read(from))).isEqualTo(model.get(from));
            if (Storage.ORDER.compare(from, to) < 0) {
                assertThat(scan(from, to, 1 + random.nextInt(20)))
                        .isEqualTo(List.copyOf(model.subMap(from, to).values()));
            }
        }
    }

    @Test
    void aReaderBesideCommitsNeverMissesANodeOrGoesBackInTime() {
        storage.setDurability(Durability.WRITE);
        Background<?> writer = Background.run(() -> {
            for (int number = 1; number <= 2000; number++) {
                Stores.commit(storage, new Commit(number, List.of(write(CREATE, Fqn.of("n" + number), 30))));
            }
        });
        do {
            long committed = storage.lastCommit();
            assertThat(scan(Fqn.ROOT, END, 100).size()).isGreaterThanOrEqualTo((int) committed);
            assertThat(committed == 0 || storage.read(Fqn.of("n" + committed)) != null)
                    .isTrue();
        } while (!writer.isDone());
        writer.join();
    }

    private List<String> scan(Fqn from, Fqn to, int limit) {
        List<String> found = new ArrayList<>();
        for (Fqn next = from; next != null; ) {
            Page page = storage.scan(next, to, limit);
            assertThat(page.nodes()).hasSizeLessThanOrEqualTo(limit);
            page.nodes().forEach(node -> found.add(describe(node)));
            next = page.next();
        }
        return found;
    }

    private static String describe(StoredNode node) {
        return node == null ? null : node.path() + "@" + node.version() + ":" + node.attributes().length;
    }

    private static Commit.Write write(Commit.Kind kind, Fqn path, int size) {
        return new Commit.Write(kind, path, new byte[size]);
    }

    private static Fqn randomPath(Random random) {
        return Fqn.of(random.ints(random.nextInt(4), 0, NAMES.size())
                .mapToObj(NAMES::get)
                .toArray(String[]::new));
    }
}
